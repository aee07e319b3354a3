sureflow_module(network DEPS sureflow_base absl::flat_hash_map absl::inlined_vector absl::strings)
