sureflow_module(load DEPS sureflow_test_support sureflow_flags)
add_executable(sureflow-load main.cc)
target_link_libraries(sureflow-load PRIVATE sureflow_load)
