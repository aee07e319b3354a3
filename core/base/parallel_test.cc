#include "core/base/parallel.h"

#include <gtest/gtest.h>

#include <atomic>
#include <new>
#include <vector>

namespace sureflow {
namespace {

TEST(ParallelTest, EveryItemIsDoneOnce) {
  std::vector<int> done(1000);
  ParallelFor(1000, 3, [&](int item, int) { ++done[item]; });
  EXPECT_EQ(done, std::vector<int>(1000, 1));
}

TEST(ParallelTest, AnExceptionOnAnyThreadReachesTheCallerAfterAllHaveEnded) {
  for (int thrower = 0; thrower < 3; ++thrower) {
    std::atomic<int> ended = 0;
    const auto work = [&](int worker) {
      ++ended;
      if (worker == thrower) throw std::bad_alloc();
    };
    EXPECT_THROW(RunOnThreads(3, work), std::bad_alloc);
    EXPECT_EQ(ended, 3);
  }
}

// A test that is compiled with asserts must be linked with a library that has them too.
#ifndef NDEBUG
TEST(ParallelDeathTest, TheLibrarysAssertsAreOn) {
  EXPECT_DEATH(ParallelFor(-1, 1, [](int, int) {}), "count >= 0");
}
#endif

}  // namespace
}  // namespace sureflow
