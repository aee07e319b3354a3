# sureflow_proto holds the messages. sureflow_stubs adds gRPC's generated services and stubs.
find_package(Protobuf REQUIRED GLOBAL)  # Debian ships no config file for it.
find_package(gRPC CONFIG REQUIRED GLOBAL)

set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} sureflow/v1/*.proto)
foreach(proto IN LISTS protos)
  string(REGEX REPLACE "\\.proto$" "" stem ${generated}/${proto})
  add_custom_command(
    OUTPUT ${stem}.pb.cc ${stem}.pb.h
    COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${generated} ${proto}
    DEPENDS ${proto})
  list(APPEND sources ${stem}.pb.cc)
endforeach()

add_library(sureflow_proto STATIC ${sources})
set_target_properties(sureflow_proto PROPERTIES UNITY_BUILD OFF)  # Its files share private names.
target_include_directories(sureflow_proto PUBLIC
  $<BUILD_INTERFACE:${generated}> $<INSTALL_INTERFACE:include/sureflow>)
target_link_libraries(sureflow_proto PUBLIC protobuf::libprotobuf)

foreach(service service control)
  set(stem ${generated}/sureflow/v1/${service}.grpc.pb)
  add_custom_command(
    OUTPUT ${stem}.cc ${stem}.h
    COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --grpc_out=${generated}
            --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> sureflow/v1/${service}.proto
    DEPENDS sureflow/v1/${service}.proto)
  list(APPEND stubs ${stem}.cc)
endforeach()
add_library(sureflow_stubs STATIC ${stubs})
target_link_libraries(sureflow_stubs PUBLIC sureflow_proto gRPC::grpc++)
# The server runs only their constructors, and optimising the rest would take a minute.
target_compile_options(sureflow_stubs PRIVATE -O0)
