// How many CPUs this process may really use, which in a container is not the machine's count.
#pragma once

#include <filesystem>
#include <optional>

namespace sureflow::server {

// The tightest CPU quota, in CPUs, of the process's control group and those above it. Reads
// cgroup v1 and v2 from /proc and /sys under `root`.
std::optional<double> CpuQuota(const std::filesystem::path& root = "/");

// The lesser of the affinity mask and the quota, and at least 1. The quota is rounded down: a group
// that overspends it is frozen for up to 100 ms, longer than a deadline's margin.
int UsableCpus();

}  // namespace sureflow::server
