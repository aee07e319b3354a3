#include "server/pool/cgroup.h"

#include <algorithm>
#include <fstream>

#include "absl/strings/str_split.h"

namespace sureflow::server {

std::vector<std::filesystem::path> ControlGroups(const std::string& controller,
                                                 const std::filesystem::path& root) {
  std::vector<std::filesystem::path> groups;
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    const std::vector<std::string> parts = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (parts.size() != 3) continue;
    const std::vector<std::string> controllers = absl::StrSplit(parts[1], ',');
    if (!parts[1].empty() && std::ranges::count(controllers, controller) == 0) continue;
    // A container sees its own group at the top of the mount, whatever the path says.
    groups.push_back(root / "sys/fs/cgroup" / (parts[1].empty() ? "" : controller));
    for (const auto& step : std::filesystem::path(parts[2]).relative_path()) {
      groups.push_back(groups.back() / step);
    }
  }
  return groups;
}

}  // namespace sureflow::server
