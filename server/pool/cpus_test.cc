#include "server/pool/cpus.h"

#include <gtest/gtest.h>
#include <sched.h>
#include <unistd.h>

#include <fstream>
#include <map>
#include <thread>

namespace sureflow::server {
namespace {

namespace fs = std::filesystem;

std::optional<double> QuotaWith(const std::map<std::string, std::string>& files) {
  const fs::path root = fs::temp_directory_path() / ("sureflow-cpus-" + std::to_string(getpid()));
  for (const auto& [path, text] : files) {
    fs::create_directories((root / path).parent_path());
    std::ofstream(root / path) << text;
  }
  const std::optional<double> quota = CpuQuota(root);
  fs::remove_all(root);
  return quota;
}

TEST(CpusTest, TheTightestQuotaOnThePathCounts) {
  EXPECT_EQ(QuotaWith({{"proc/self/cgroup", "0::/pod/app\n"},
                       {"sys/fs/cgroup/pod/cpu.max", "250000 100000\n"},
                       {"sys/fs/cgroup/pod/app/cpu.max", "400000 100000\n"}}),
            2.5);
  EXPECT_EQ(QuotaWith({{"proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/docker/x\n"},
                       {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n"},
                       {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}}),
            0.5);
}

TEST(CpusTest, AnUnlimitedGroupHasNoQuota) {
  EXPECT_FALSE(
      QuotaWith({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/cpu.max", "max 100000\n"}}));
  EXPECT_FALSE(QuotaWith({{"proc/self/cgroup", "4:cpu:/\n"},
                          {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"},
                          {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}}));
}

TEST(CpusTest, APinnedThreadHasOneCpu) {
  std::thread([] {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
    EXPECT_EQ(UsableCpus(), 1);
  }).join();
}

}  // namespace
}  // namespace sureflow::server
