sureflow_module(states DEPS sureflow_flow)
