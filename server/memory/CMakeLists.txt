sureflow_module(memory DEPS sureflow_pool absl::synchronization TEST_DEPS absl::flat_hash_map)
