# find_package(sureflow) defines the target sureflow::core.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(absl CONFIG)
find_dependency(nlohmann_json CONFIG)
find_dependency(pugixml CONFIG)
find_dependency(PkgConfig)
pkg_check_modules(CLP REQUIRED QUIET IMPORTED_TARGET clp)
pkg_check_modules(UCHARDET REQUIRED QUIET IMPORTED_TARGET uchardet)

include(${CMAKE_CURRENT_LIST_DIR}/sureflow-targets.cmake)
if(NOT TARGET sureflow::core)
  add_library(sureflow::core ALIAS sureflow_core)
endif()
