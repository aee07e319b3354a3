sureflow_module(base DEPS absl::status absl::statusor absl::strings absl::str_format Threads::Threads)
