sureflow_module(solve DEPS sureflow_flow)
