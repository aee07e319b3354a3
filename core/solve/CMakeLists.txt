sureflow_module(solve DEPS sureflow_lp sureflow_states)
# Separation and local search live on vectorised loops.
if(NOT SUREFLOW_SANITIZE)
  target_compile_options(sureflow_solve PRIVATE -O3)
endif()
