# Each NAME_test.cc here becomes build/test/NAME_test, and calls a server over a real socket.
add_subdirectory(support)
add_subdirectory(load)
file(GLOB tests CONFIGURE_DEPENDS *_test.cc)
foreach(source IN LISTS tests)
  cmake_path(GET source STEM name)
  string(REGEX REPLACE "_test$" "" name ${name})
  sureflow_test(${name} SOURCES ${source} DEPS sureflow_test_support)
endforeach()
