#include "server/pool/cpus.h"

#include <sched.h>

#include <algorithm>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_split.h"

namespace sureflow::server {
namespace {

namespace fs = std::filesystem;

// No quota is written "max" in v2 and -1 in v1.
std::optional<double> QuotaOfGroup(const fs::path& group) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (quota > 0 && period > 0) return quota / period;
  return std::nullopt;
}

}  // namespace

std::optional<double> CpuQuota(const fs::path& root) {
  std::optional<double> tightest;
  const auto consider = [&](const fs::path& group) {
    const std::optional<double> quota = QuotaOfGroup(group);
    if (quota && (!tightest || *quota < *tightest)) tightest = quota;
  };
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    const std::vector<std::string> parts = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (parts.size() != 3) continue;
    const std::vector<std::string> controllers = absl::StrSplit(parts[1], ',');
    if (!parts[1].empty() && std::ranges::count(controllers, "cpu") == 0) continue;
    // A container sees its own group at the top of the mount, whatever the path says.
    fs::path group = root / "sys/fs/cgroup" / (parts[1].empty() ? "" : "cpu");
    consider(group);
    for (const fs::path& step : fs::path(parts[2]).relative_path()) consider(group /= step);
  }
  return tightest;
}

int UsableCpus() {
  cpu_set_t mask;
  int cpus = sched_getaffinity(0, sizeof mask, &mask) == 0
                 ? CPU_COUNT(&mask)
                 : static_cast<int>(std::thread::hardware_concurrency());
  if (const std::optional<double> quota = CpuQuota(); quota && *quota < cpus) cpus = *quota;
  return std::max(cpus, 1);
}

}  // namespace sureflow::server
