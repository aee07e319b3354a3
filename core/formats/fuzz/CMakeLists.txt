# build/fuzz/READER for each reader. scripts/fuzz builds and runs them.
target_compile_options(sureflow_formats PRIVATE -fsanitize=fuzzer-no-link)

function(sureflow_fuzzer name source)
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} PRIVATE sureflow_formats ${ARGN})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  set_target_properties(fuzz_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
endfunction()

add_library(fuzz_readers OBJECT readers.cc)
target_link_libraries(fuzz_readers PRIVATE sureflow_formats)
foreach(reader csv nodes outages matpower psse pandapower pypsa graphml gml dimacs tntp sndlib)
  sureflow_fuzzer(${reader} $<TARGET_OBJECTS:fuzz_readers>)
endforeach()

# The native JSON needs one message of the API, and none of gRPC.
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
