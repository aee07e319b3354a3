pkg_check_modules(CLP REQUIRED IMPORTED_TARGET clp)
sureflow_module(served DEPS sureflow_dc sureflow_outages sureflow_lp PkgConfig::CLP
                absl::inlined_vector)
# Most of an evaluation is passes over plain arrays.
if(NOT SUREFLOW_SANITIZE)
  target_compile_options(sureflow_served PRIVATE -O3)
endif()
