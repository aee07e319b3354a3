sureflow_module(lp DEPS sureflow_base)
target_compile_options(sureflow_lp PUBLIC $<BUILD_INTERFACE:-Wno-psabi>)  # See core/base/vectors.h.
# The simplex method lives on vectorised loops.
if(NOT SUREFLOW_SANITIZE)
  target_compile_options(sureflow_lp PRIVATE -O3)
endif()
