#include "core/solve/exact/rounding.h"

#include <gtest/gtest.h>

#include <utility>
#include <vector>

#include "core/base/random.h"

namespace sureflow {
namespace {

// 25 = 2 * 10 + 5, so F(a) = 5 floor(a / 10) + min(5, a mod 10).
TEST(RoundingTest, RoundsCoefficientsByTheRemainder) {
  const Rounder rounder = MakeRounder(25, 10);
  EXPECT_EQ(rounder.rhs, 15);
  for (const auto& [given, rounded] :
       {std::pair{3, 3}, {7, 5}, {10, 5}, {12, 7}, {-3, 0}, {-8, -3}}) {
    EXPECT_EQ(Rounded(rounder, given), rounded);
  }
  EXPECT_EQ(MakeRounder(20, 10).remainder, 10);
}

//   ==(10)=>
//   ==(10)=>  a demand of 15 needs two whole arcs, not three halves
//   ==(10)=>
TEST(RoundingTest, RoundsUpTheNumberOfArcs) {
  std::vector<Crossing> arcs;
  for (int arc = 0; arc < 3; ++arc) arcs.push_back({arc, true, false, 10, 0.5, 5});
  const Rounding best = BestRounding(arcs, 15, false);
  EXPECT_DOUBLE_EQ(best.violation, 0.5);
  const Cut cut = RoundedCut(arcs, 15, false, best).value();
  EXPECT_DOUBLE_EQ(cut.rhs, 2);
  ASSERT_EQ(cut.terms.size(), 3);
  for (const Cut::Term& term : cut.terms) EXPECT_DOUBLE_EQ(term.y, 1);
}

// Tries every whole use and flow of the arcs from `arc` on that meets the demand.
void ExpectValid(const Cut& cut, const std::vector<Crossing>& arcs, double demand, size_t arc,
                 Point& point) {
  if (arc == arcs.size()) {
    if (demand <= 0) {
      ASSERT_LE(cut.Violation(point), 1e-12);
    }
    return;
  }
  const Crossing& crossing = arcs[arc];
  for (int flow = crossing.free ? 0 : -1; flow <= crossing.capacity; ++flow) {
    const double amount = flow < 0 ? 0 : flow;
    point.y[arc] = flow < 0 ? 0 : 1;
    point.fill[arc] = point.has_flows ? amount / crossing.capacity : point.y[arc];
    ExpectValid(cut, arcs, demand - (crossing.helps ? amount : -amount), arc + 1, point);
  }
}

TEST(RoundingTest, CutsOffThePointAndNoWholeSolution) {
  int violated = 0;
  for (int seed = 0; seed < 3000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    Point point{.has_flows = seed % 2 == 0};
    std::vector<Crossing> arcs;
    for (int arc = 0; arc < 4; ++arc) {
      const bool free = random.Bernoulli(0.15);
      const double capacity = random.Between(1, 7);
      point.y.push_back(free || random.Bernoulli(0.3) ? 1 : random.Uniform());
      const bool full = !point.has_flows || random.Bernoulli(0.6);
      point.fill.push_back(point.y[arc] * (full ? 1 : random.Uniform()));
      arcs.push_back(
          {arc, random.Bernoulli(0.7), free, capacity, point.y[arc], capacity * point.fill[arc]});
    }
    const double demand = random.Between(point.has_flows ? -4 : 1, 9);
    const Rounding best = BestRounding(arcs, demand, point.has_flows);
    if (best.violation < 1e-6) continue;
    ++violated;
    const Cut cut = RoundedCut(arcs, demand, point.has_flows, best).value();
    ASSERT_GE(cut.Violation(point), 1e-7);
    ExpectValid(cut, arcs, demand, 0, point);
  }
  EXPECT_GT(violated, 500);
}

TEST(RoundingTest, GivesNoCutWhereDoublesCouldNotHoldItsSums) {
  const std::vector<Crossing> arcs = {{0, true, false, 0x1p53, 1, 0x1p53}};
  EXPECT_FALSE(RoundedCut(arcs, 0x1p53, false, {.divisor = 3, .helping_level = 0.5}).has_value());
}

}  // namespace
}  // namespace sureflow
