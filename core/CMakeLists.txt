# Each module depends only on those before it. sureflow_core stands for all of them.
add_library(sureflow_core INTERFACE)
foreach(module base network formats flow states solve/lp dc outages served solve
        reliability key_edges contingencies overloads dispatch adequacy connectivity design)
  sureflow_add_folders(${module})
  cmake_path(GET module FILENAME name)
  target_link_libraries(sureflow_core INTERFACE $<TARGET_NAME_IF_EXISTS:sureflow_${name}>)
endforeach()
if(SUREFLOW_TESTS)
  add_subdirectory(testing)
endif()

# Two types of one name in different modules would link, and then share their inline functions.
# Compiling every header together turns that into an error.
if(SUREFLOW_TESTS)
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} *.h)
  list(FILTER headers EXCLUDE REGEX "/(fuzz/|test_support)")
  list(TRANSFORM headers REPLACE "(.+)" "#include \"\\1\"\n")
  string(JOIN "" includes ${headers})
  file(CONFIGURE OUTPUT all_headers.cc CONTENT "${includes}")
  add_library(sureflow_all_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/all_headers.cc)
  target_link_libraries(sureflow_all_headers PRIVATE sureflow_core)
  target_compile_options(sureflow_all_headers PRIVATE -Wno-psabi)  # See base/vectors.h.
endif()
