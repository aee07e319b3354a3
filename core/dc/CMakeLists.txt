find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
sureflow_module(dc DEPS sureflow_network klu absl::function_ref)
target_include_directories(sureflow_dc SYSTEM PRIVATE ${KLU_INCLUDE_DIR})
