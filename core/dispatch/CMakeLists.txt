pkg_check_modules(CLP REQUIRED IMPORTED_TARGET clp)  # For the tests.
sureflow_module(dispatch DEPS sureflow_overloads sureflow_lp klu TEST_DEPS PkgConfig::CLP)
target_include_directories(sureflow_dispatch SYSTEM PRIVATE ${KLU_INCLUDE_DIR})
