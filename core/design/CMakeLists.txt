pkg_check_modules(CLP REQUIRED IMPORTED_TARGET clp)
sureflow_module(design DEPS sureflow_connectivity PkgConfig::CLP)
