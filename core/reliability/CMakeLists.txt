pkg_check_modules(CLP REQUIRED IMPORTED_TARGET clp)  # For the oracle of the tests.
sureflow_module(reliability DEPS sureflow_states sureflow_served sureflow_lp
                TEST_DEPS PkgConfig::CLP)
