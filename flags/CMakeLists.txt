find_package(CLI11 CONFIG REQUIRED GLOBAL)
sureflow_module(flags DEPS sureflow_base absl::time CLI11::CLI11 protobuf::libprotobuf)
target_compile_definitions(sureflow_flags PRIVATE SUREFLOW_VERSION="${PROJECT_VERSION}")
