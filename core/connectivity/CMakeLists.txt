find_package(Boost CONFIG REQUIRED) # Headers only, for counts of any size.
sureflow_module(connectivity DEPS sureflow_reliability absl::flat_hash_map absl::flat_hash_set)
target_include_directories(sureflow_connectivity SYSTEM PRIVATE ${Boost_INCLUDE_DIRS})
