#include "core/solve/exact/parity_cuts.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

namespace sureflow::internal {
namespace {

// Parallel arcs, of which the last is free.
ArcModel Bundle(int arcs) {
  std::vector<Link> links(arcs, {0, 1, 1, false, Chance::Failing(0.1), 1});
  links.back().weight = 0;
  LinkFlow flow(arcs);
  flow[0] = 1;
  return {FlowGraph(2, links), flow};
}

std::vector<Cut> CutsFrom(const ArcModel& model, const Point& point,
                          const std::vector<Cut>& known) {
  std::vector<const Cut*> rows;
  for (const Cut& cut : known) rows.push_back(&cut);
  Random random(1);
  int64_t work = 0;
  return ParityCuts(model, point, rows, 10, random, work);
}

TEST(ParityCutsTest, ThreePairsNeedTwoArcs) {
  const std::vector<double> y = {0.5, 0.5, 0.5, 1};
  std::vector<Cut> pairs;
  for (int arc = 0; arc < 3; ++arc) pairs.push_back({{{arc, 1, 0}, {(arc + 1) % 3, 1, 0}}, 1});
  const std::vector<Cut> cuts = CutsFrom(Bundle(4), {y, y}, pairs);
  ASSERT_EQ(cuts.size(), 1);
  EXPECT_EQ(cuts[0].rhs, 2);
  EXPECT_EQ(cuts[0].Violation({y, y}), 0.5);
}

TEST(ParityCutsTest, CutOffThePointAndNoWholeSolutionOfTheRows) {
  constexpr int kArcs = 8;
  const ArcModel model = Bundle(kArcs);
  int found = 0;
  for (int seed = 0; seed < 600; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    Point point{.has_flows = true};
    for (int arc = 0; arc < kArcs; ++arc) point.y.push_back(random.Below(5) / 4.0);
    point.y.back() = 1;
    point.fill = point.y;
    std::vector<Cut> known(10);
    for (Cut& row : known) {
      for (int arc = 0; arc < kArcs; ++arc) {
        const double factor = random.Bernoulli(0.8) ? random.Between(-1, 2) : random.Uniform(-1, 1);
        const bool on_fill = arc == kArcs - 1 || random.Bernoulli(0.1);
        if (random.Bernoulli(0.35))
          row.terms.push_back({arc, on_fill ? 0 : factor, on_fill ? factor : 0});
      }
      row.rhs = -row.Violation(point);
    }
    for (const Cut& cut : CutsFrom(model, point, known)) {
      ++found;
      ASSERT_GT(cut.Violation(point), 0);
      ASSERT_EQ(std::ranges::count(cut.terms, kArcs - 1, &Cut::Term::arc), 0);
      for (int open = 1 << (kArcs - 1); open < 1 << kArcs; ++open) {
        Point whole;
        for (int arc = 0; arc < kArcs; ++arc) {
          whole.y.push_back(open >> arc & 1);
          whole.fill.push_back(whole.y.back() * random.Below(3) / 2);
        }
        const auto holds = [&](const Cut& row) { return row.Violation(whole) <= 1e-12; };
        ASSERT_TRUE(holds(cut) || !std::ranges::all_of(known, holds));
      }
    }
  }
  EXPECT_GT(found, 100);
}

}  // namespace
}  // namespace sureflow::internal
