// The control groups that bind this process, in cgroup v1 and v2.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace sureflow::server {

// The folders of the process's group and of those above it that may hold the files of
// `controller`, such as "cpu". Reads /proc and /sys under `root`.
std::vector<std::filesystem::path> ControlGroups(const std::string& controller,
                                                 const std::filesystem::path& root);

}  // namespace sureflow::server
