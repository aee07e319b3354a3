find_package(nlohmann_json CONFIG REQUIRED GLOBAL)
find_package(pugixml CONFIG REQUIRED GLOBAL)
pkg_check_modules(UCHARDET REQUIRED IMPORTED_TARGET GLOBAL uchardet)
pkg_check_modules(UNPACKING REQUIRED IMPORTED_TARGET GLOBAL libzip zlib expat)
sureflow_module(formats
  DEPS sureflow_network absl::flat_hash_map absl::flat_hash_set
       nlohmann_json::nlohmann_json pugixml::pugixml PkgConfig::UCHARDET PkgConfig::UNPACKING)

option(SUREFLOW_FUZZ "Build a libFuzzer program for each reader; needs Clang" OFF)
if(SUREFLOW_FUZZ)
  add_subdirectory(fuzz)
endif()
