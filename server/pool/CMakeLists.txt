sureflow_module(pool DEPS sureflow_base)
