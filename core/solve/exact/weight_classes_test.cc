#include "core/solve/exact/weight_classes.h"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace sureflow::internal {
namespace {

WeightClasses ClassesOf(const std::vector<double>& weights) {
  std::vector<Link> links;
  for (const double weight : weights) links.push_back({0, 1, 1, false, Chance(), weight});
  LinkFlow flow(weights.size());
  flow[0] = 1;
  return WeightClasses(ArcModel(FlowGraph(2, links), flow));
}

TEST(WeightClassesTest, RoundsTheCutoffDownOnceAllCountsAreKnown) {
  const double line = -std::log(0.9995);
  const double transformer = -std::log(0.99825);
  const double unit = -std::log(0.96);
  const WeightClasses classes =
      ClassesOf({line, 2 * line, transformer + line, transformer, unit + 2 * transformer, unit, 0});
  ASSERT_EQ(classes.size(), 2);
  EXPECT_EQ(classes.members(0), (std::vector{0, 0, 1, 1, 2, 0, 0}));
  EXPECT_EQ(classes.members(1), (std::vector{0, 0, 0, 0, 1, 1, 0}));

  const double cutoff = (3 * unit + 4 * transformer + 20 * line) * (1 - 1e-9);
  const auto room = [&](CountRange transformers) {
    return (cutoff - classes.Cutoff({transformers, {3, 3}}, cutoff)) / line;
  };
  EXPECT_NEAR(room({4, 4}), 1, 1e-3);
  EXPECT_NEAR(room({3, 3}), 0.502, 1e-3);
  EXPECT_NEAR(room({2, 2}), 0.004, 1e-3);  // Seven lines weigh just less than two transformers.
  EXPECT_EQ(room({3, 4}), 0);
}

TEST(WeightClassesTest, FindsNoneAmongUnrelatedWeights) {
  const WeightClasses classes =
      ClassesOf({1, std::sqrt(2), std::sqrt(3), std::sqrt(5), std::sqrt(7)});
  EXPECT_EQ(classes.size(), 0);
  EXPECT_EQ(classes.Cutoff({}, 4.5), 4.5);
}

}  // namespace
}  // namespace sureflow::internal
