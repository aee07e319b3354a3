find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
sureflow_module(network DEPS sureflow_base absl::flat_hash_map absl::inlined_vector absl::strings klu)
target_include_directories(sureflow_network SYSTEM PRIVATE ${KLU_INCLUDE_DIR})
