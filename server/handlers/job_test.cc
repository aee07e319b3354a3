#include "server/handlers/job.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace sureflow::server {
namespace {

TEST(JobTest, AFloodOfProgressIsThinned) {
  int heard = 0;
  Job job(Budget::Unlimited(), [&](const v1::Progress&) { ++heard; });
  for (int done = 0; done <= 5000; ++done) job.progress()({.done = done});
  EXPECT_GE(heard, 32);
  EXPECT_LE(heard, 35 + 50 * job.seconds());

  const std::vector<v1::Progress> history = job.History();
  ASSERT_EQ(history.size(), 64);
  EXPECT_EQ(history.front().done(), 0);
  EXPECT_EQ(history.back().done(), 5000);
  EXPECT_TRUE(std::ranges::is_sorted(history, {}, &v1::Progress::seconds));
}

}  // namespace
}  // namespace sureflow::server
