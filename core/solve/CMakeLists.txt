sureflow_module(solve DEPS sureflow_flow)
# The simplex method lives on vectorised loops.
target_compile_options(sureflow_solve PRIVATE $<$<NOT:$<BOOL:${SUREFLOW_SANITIZE}>>:-O3>)
