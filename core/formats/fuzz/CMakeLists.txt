# build/fuzz/READER for each reader. scripts/fuzz builds and runs them.
target_compile_options(sureflow_formats PRIVATE -fsanitize=fuzzer-no-link)

function(sureflow_fuzzer name source)
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} PRIVATE sureflow_formats ${ARGN})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  set_target_properties(fuzz_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
endfunction()

add_library(fuzz_readers OBJECT readers.cc)
target_link_libraries(fuzz_readers PRIVATE sureflow_formats)
foreach(reader csv nodes outages groups states periods list xlsx packed matpower psse pandapower
        pypsa graphml gml node-link edge-list dimacs tntp sndlib)
  sureflow_fuzzer(${reader} $<TARGET_OBJECTS:fuzz_readers>)
endforeach()
