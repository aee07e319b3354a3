foreach(folder convert handlers pool memory)
  add_subdirectory(${folder})
endforeach()
sureflow_module(server DEPS sureflow_handlers sureflow_memory sureflow_stubs
                gRPC::grpc++_reflection)
sureflow_add_folders(daemon)
