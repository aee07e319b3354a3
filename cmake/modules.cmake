# How a folder becomes a library and a test program.

# Adds each of the named folders that has a CMakeLists.txt.
function(sureflow_add_folders)
  foreach(folder IN LISTS ARGN)
    file(GLOB list_file CONFIGURE_DEPENDS ${folder}/CMakeLists.txt)
    if(list_file)
      add_subdirectory(${folder})
    endif()
  endforeach()
endfunction()

# The tests link these objects, which then stand in for those of the libraries. What is installed
# and measured thus stays the same with SUREFLOW_ASSERTS.
add_library(sureflow_asserting INTERFACE)
function(sureflow_add_asserting_copy library)
  set(copy ${library}_asserting)
  add_library(${copy} OBJECT EXCLUDE_FROM_ALL ${ARGN})
  foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS)
    set_property(TARGET ${copy} PROPERTY ${property} $<TARGET_PROPERTY:${library},${property}>)
  endforeach()
  target_compile_options(${copy} PRIVATE -O1 -w)
  target_link_libraries(${copy} PRIVATE sureflow_asserts_on)
  target_sources(sureflow_asserting INTERFACE $<TARGET_OBJECTS:${copy}>)
  target_link_libraries(sureflow_asserting INTERFACE ${library} sureflow_asserts_on)
endfunction()
add_library(sureflow_asserts_on INTERFACE)
target_compile_options(sureflow_asserts_on INTERFACE -UNDEBUG -D_GLIBCXX_ASSERTIONS)

# sureflow_test(NAME SOURCES file... DEPS target...) makes the GoogleTest program
# build/test/NAME_test and registers it with CTest.
function(sureflow_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;DEPS" ${ARGN})
  if(NOT SUREFLOW_TESTS OR NOT ARG_SOURCES)
    return()
  endif()
  add_executable(${name}_test ${ARG_SOURCES})
  target_link_libraries(${name}_test PRIVATE ${ARG_DEPS} sureflow_testing sureflow_asserting
                        GTest::gtest_main)
  # Optimising GoogleTest's macros takes longer than running them.
  target_compile_options(${name}_test PRIVATE -Og)
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

# sureflow_module(NAME [DEPS target...] [TEST_DEPS target...]) makes the library sureflow_NAME from
# the .cc files in and below the current folder, and NAME_test from the *_test.cc among them. It
# leaves out main.cc, and folders that have a CMakeLists.txt of their own.
function(sureflow_module name)
  cmake_parse_arguments(ARG "" "" "DEPS;TEST_DEPS" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
  file(GLOB nested CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
  foreach(list_file IN LISTS nested)
    cmake_path(GET list_file PARENT_PATH folder)
    list(FILTER sources EXCLUDE REGEX "^${folder}/")
  endforeach()
  set(tests ${sources})
  list(FILTER tests INCLUDE REGEX "_test\\.cc$")
  list(FILTER sources EXCLUDE REGEX "(_test|^main)\\.cc$")

  add_library(sureflow_${name} STATIC ${sources})
  target_include_directories(sureflow_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<INSTALL_INTERFACE:include/sureflow>)
  target_compile_features(sureflow_${name} PUBLIC cxx_std_20)
  target_link_libraries(sureflow_${name} PUBLIC ${ARG_DEPS})
  file(RELATIVE_PATH place ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  # The readers take longest to compile, and the fuzzers run them with asserts on.
  if(SUREFLOW_ASSERTS AND place MATCHES "^core/" AND NOT name MATCHES "^(formats|testing)$")
    sureflow_add_asserting_copy(sureflow_${name} ${sources})
  endif()
  sureflow_test(${name} SOURCES ${tests} DEPS sureflow_${name} ${ARG_TEST_DEPS})
endfunction()
