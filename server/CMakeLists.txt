foreach(folder convert handlers pool)
  add_subdirectory(${folder})
endforeach()
sureflow_module(server DEPS sureflow_handlers sureflow_pool absl::synchronization
                gRPC::grpc++ gRPC::grpc++_reflection)
sureflow_add_folders(daemon)
