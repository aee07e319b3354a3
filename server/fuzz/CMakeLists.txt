# build/fuzz/json. The native JSON needs one message of the API, and none of gRPC.
find_package(Protobuf REQUIRED)
set(root ${PROJECT_SOURCE_DIR})
set(message ${CMAKE_CURRENT_BINARY_DIR}/sureflow/v1/network.pb)
add_custom_command(
  OUTPUT ${message}.cc ${message}.h
  COMMAND protobuf::protoc -I ${root}/proto --cpp_out=. sureflow/v1/network.proto
  DEPENDS ${root}/proto/sureflow/v1/network.proto)
sureflow_fuzzer(json json.cc protobuf::libprotobuf)
target_sources(fuzz_json PRIVATE
  ${message}.cc ${root}/server/convert/network.cc ${root}/server/handlers/network_json.cc)
target_include_directories(fuzz_json PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(fuzz_json PRIVATE -fsanitize=fuzzer-no-link)
