sureflow_module(testing DEPS sureflow_flow)
