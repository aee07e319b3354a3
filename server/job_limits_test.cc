#include "server/job_limits.h"

#include <gtest/gtest.h>

namespace sureflow::server {
namespace {

JobLimits Granted(int limit, std::optional<double> deadline, size_t bytes = 0) {
  v1::Limits asked;
  if (limit > 0) asked.mutable_time_limit()->set_seconds(limit);
  return LimitsFor(asked, deadline, bytes, {}).value();
}

TEST(JobLimitsTest, TimeIsTheLeastOfLimitDeadlineAndCap) {
  EXPECT_EQ(Granted(0, std::nullopt).seconds, 10);
  EXPECT_EQ(Granted(20, std::nullopt).seconds, 20);
  EXPECT_EQ(Granted(2, 60).seconds, 2);
  EXPECT_NEAR(Granted(0, 60).seconds, 57.58, 1e-9);
  EXPECT_NEAR(Granted(100, 1).seconds, 0.94, 1e-9);
  EXPECT_EQ(Granted(0, 1e9).seconds, 300);
  EXPECT_EQ(Granted(1000, std::nullopt).seconds, 300);
  EXPECT_EQ(Granted(1000, std::nullopt).warnings.size(), 1);
  EXPECT_EQ(Granted(0, -1).seconds, 0);
}

TEST(JobLimitsTest, AJobStopsBeforeTheCallersDeadlineHoweverItWasRounded) {
  for (const double real : {0.005, 0.1, 1.955, 10.001, 58.3}) {
    const double seen = real * 1.04 + 0.001;
    EXPECT_LT(Granted(0, seen).seconds, real - 0.003) << real;
    EXPECT_GT(Granted(0, seen).seconds, 0) << real;
  }
  EXPECT_LT(Granted(0, 1, 1 << 20).seconds, Granted(0, 1).seconds - 0.005);
}

TEST(JobLimitsTest, MemoryIsCapped) {
  v1::Limits asked;
  asked.set_memory_bytes(500);
  EXPECT_EQ(LimitsFor(asked, {}, 0, {.max_memory_bytes = 900})->memory_bytes, 500);
  EXPECT_EQ(LimitsFor(asked, {}, 0, {.max_memory_bytes = 400})->memory_bytes, 400);
  EXPECT_EQ(LimitsFor(asked, {}, 0, {.max_memory_bytes = 400})->warnings.size(), 1);
}

}  // namespace
}  // namespace sureflow::server
