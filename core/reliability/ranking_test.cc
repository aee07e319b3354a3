#include "core/reliability/ranking.h"

#include <gtest/gtest.h>

#include <tuple>

namespace sureflow {
namespace {

TEST(RankByGainTest, SharesRanksAmongTiesAndMarksOverlaps) {
  const std::vector<LinkFigures> links = {
      {.gain = Estimate::Between(0.01, 0.03)},  {.gain = Estimate::Exactly(0.1)},
      {.gain = Estimate::Exactly(0.1 + 1e-15)}, {.gain = Estimate::Between(0.2, 0.4)},
      {.gain = Estimate::Between(0.02, 0.04)},  {.gain = Estimate::Exactly(0)}};
  std::vector<std::tuple<int, int, bool>> found;
  for (const RankedLink& item : RankByGain(links, 0, 6)) {
    found.emplace_back(item.link, item.rank, item.settled);
  }
  const std::vector<std::tuple<int, int, bool>> expected = {
      {3, 1, true}, {1, 2, true}, {2, 2, true}, {4, 4, false}, {0, 5, false}, {5, 6, true}};
  EXPECT_EQ(found, expected);
}

}  // namespace
}  // namespace sureflow
