sureflow_module(solve DEPS sureflow_flow)
target_compile_options(sureflow_solve PRIVATE -Wno-psabi)  # See core/base/vectors.h.
# The simplex method lives on vectorised loops.
if(NOT SUREFLOW_SANITIZE)
  target_compile_options(sureflow_solve PRIVATE -O3)
endif()
