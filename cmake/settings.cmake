# Compiler settings shared by every target.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# Most of a file's compile time goes into library headers, so a module's files are compiled
# together. Names that are private to a file must therefore be unique in its module.
option(CMAKE_UNITY_BUILD "Compile each module's files together; OFF rebuilds less after an edit" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# GCC 12 reports -Wrestrict and -Wmaybe-uninitialized inside correct std::string and
# std::optional code, and takes the files of a unity build for headers in -Wsubobject-linkage.
add_compile_options(
  -Wall -Wextra -Wno-sign-compare -Wno-missing-field-initializers
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-maybe-uninitialized>"
  $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>
  $<$<BOOL:${SUREFLOW_WERROR}>:-Werror>)

if(SUREFLOW_SANITIZE)  # Without NDEBUG, so that asserts are on.
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -D_GLIBCXX_ASSERTIONS")
  add_compile_options(-fsanitize=${SUREFLOW_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${SUREFLOW_SANITIZE})
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(absl CONFIG REQUIRED)
if(SUREFLOW_TESTS)
  find_package(GTest CONFIG REQUIRED)
  enable_testing()
endif()
