add_subdirectory(connection)
sureflow_module(cli DEPS sureflow_connection sureflow_flags $<TARGET_NAME_IF_EXISTS:sureflow_report>)
add_executable(sureflow main.cc)
target_link_libraries(sureflow PRIVATE sureflow_cli)
