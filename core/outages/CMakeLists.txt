sureflow_module(outages DEPS sureflow_flow)
