sureflow_module(flow DEPS sureflow_network)
