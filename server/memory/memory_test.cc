#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <future>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "core/base/parallel.h"
#include "server/memory/allowance.h"
#include "server/memory/guard.h"
#include "server/pool/pool.h"

namespace sureflow::server {
namespace {

constexpr size_t kMiB = 1 << 20;

std::optional<size_t> LimitWith(const std::map<std::string, std::string>& files) {
  const std::filesystem::path root =
      std::filesystem::temp_directory_path() / ("sureflow-memory-" + std::to_string(getpid()));
  for (const auto& [path, text] : files) {
    std::filesystem::create_directories((root / path).parent_path());
    std::ofstream(root / path) << text;
  }
  const std::optional<size_t> limit = GroupMemoryLimit(root);
  std::filesystem::remove_all(root);
  return limit;
}

TEST(AllowanceTest, TheTightestLimitOnThePathCounts) {
  EXPECT_EQ(LimitWith({{"proc/self/cgroup", "0::/pod/app\n"},
                       {"sys/fs/cgroup/pod/memory.max", "5000\n"},
                       {"sys/fs/cgroup/pod/app/memory.max", "max\n"}}),
            5000);
  EXPECT_EQ(LimitWith({{"proc/self/cgroup", "5:cpu:/\n4:memory:/docker/x\n"},
                       {"sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n"}}),
            7000);
}

TEST(AllowanceTest, AnUnlimitedGroupHasNoLimit) {
  EXPECT_FALSE(LimitWith({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/memory.max", "max\n"}}));
  EXPECT_FALSE(
      LimitWith({{"proc/self/cgroup", "4:memory:/\n"},
                 {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"}}));
}

// Pretends that a cgroup leaves jobs about 20 MiB.
class GuardTest : public ::testing::Test {
 protected:
  void SetUp() override {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    GTEST_SKIP() << "the sanitizers have their own operator new";
#endif
    GuardMemory({.machine = 4096 * kMiB, .group = (Footprint::Now().resident + 20 * kMiB) * 8 / 7});
  }
  void TearDown() override { GuardMemory({}); }

  static bool CanTake(size_t bytes) {
    try {
      const std::vector<char> block(bytes, 1);
      return *static_cast<const volatile char*>(&block.back()) == 1;
    } catch (const std::bad_alloc&) {
      return false;
    }
  }
};

TEST_F(GuardTest, OnlyThreadsThatCanReportItAreRefused) {
  EXPECT_TRUE(CanTake(40 * kMiB));
  const Refusable refusable(true);
  EXPECT_TRUE(CanTake(4 * kMiB));
  EXPECT_FALSE(refusable.failed());
  EXPECT_FALSE(CanTake(40 * kMiB));
  EXPECT_TRUE(refusable.failed());
  const Refusable exempt(false);
  EXPECT_TRUE(CanTake(40 * kMiB));
}

TEST_F(GuardTest, TheThreadsThatAJobStartsAreRefusedToo) {
  struct Greedy final : Task {
    void Run(const Budget&) override {
      RunOnThreads(2, [&](int worker) { got[worker] = CanTake(40 * kMiB); });
    }
    void Done(absl::Status) override { done.set_value(); }
    bool got[2] = {true, true};
    std::promise<void> done;
  };
  const auto task = std::make_shared<Greedy>();
  Pool pool({});
  ASSERT_TRUE(pool.Submit(task, {Budget::Clock::now() + std::chrono::minutes(1)}).ok());
  task->done.get_future().wait();
  EXPECT_FALSE(task->got[0]);
  EXPECT_FALSE(task->got[1]);
}

TEST_F(GuardTest, ManySmallAllocationsAreRefusedAndLeaveRoomAgain) {
  const Refusable refusable(true);
  const auto fill = [] {
    std::map<int, int> nodes;
    for (int i = 0; i < 10'000'000; ++i) nodes.emplace_hint(nodes.end(), i, i);
  };
  EXPECT_THROW(fill(), std::bad_alloc);
  EXPECT_TRUE(CanTake(8 * kMiB));
}

TEST_F(GuardTest, AFailureThatAStreamSwallowsIsStillKnown) {
  const std::string block(kMiB, 'x');
  const Refusable refusable(true);
  std::ostringstream text;
  for (int i = 0; i < 64; ++i) text << block;
  EXPECT_TRUE(text.bad());
  EXPECT_TRUE(refusable.failed());
}

// A table whose growth was refused would crash in its destructor.
TEST_F(GuardTest, AHashTableIsNeverLeftBroken) {
  const Refusable refusable(true);
  const auto grow = [](auto table) {
    table.reserve(6'000'000);
    EXPECT_FALSE(CanTake(40 * kMiB));
  };
  grow(absl::flat_hash_set<int>());
  grow(absl::flat_hash_set<uint64_t>());
  grow(absl::flat_hash_map<std::string, int>());
}

}  // namespace
}  // namespace sureflow::server
