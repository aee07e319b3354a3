pkg_check_modules(CLP REQUIRED IMPORTED_TARGET clp)  # For the oracle of the tests.
sureflow_module(adequacy DEPS sureflow_reliability TEST_DEPS PkgConfig::CLP)
