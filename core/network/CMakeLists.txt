sureflow_module(network DEPS sureflow_base)
