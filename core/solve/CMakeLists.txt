sureflow_module(solve DEPS sureflow_lp absl::flat_hash_set absl::inlined_vector absl::function_ref sureflow_states)
# Separation and local search live on vectorised loops.
if(NOT SUREFLOW_SANITIZE)
  target_compile_options(sureflow_solve PRIVATE -O3)
endif()
