sureflow_module(overloads DEPS sureflow_dc)
