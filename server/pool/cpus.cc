#include "server/pool/cpus.h"

#include <sched.h>

#include <algorithm>
#include <fstream>
#include <thread>

#include "server/pool/cgroup.h"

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
  for (const fs::path& group : ControlGroups("cpu", root)) {
    const std::optional<double> quota = QuotaOfGroup(group);
    if (quota && (!tightest || *quota < *tightest)) tightest = quota;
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
