# Each module depends only on those before it. sureflow_core stands for all of them.
add_library(sureflow_core INTERFACE)
foreach(module base network formats flow states solve solve/published reliability key_edges
        contingencies connectivity design)
  sureflow_add_folders(${module})
  cmake_path(GET module FILENAME name)
  target_link_libraries(sureflow_core INTERFACE $<TARGET_NAME_IF_EXISTS:sureflow_${name}>)
endforeach()
if(SUREFLOW_TESTS)
  add_subdirectory(testing)
endif()
