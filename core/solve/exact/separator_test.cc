#include "core/solve/exact/separator.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "core/flow/flow_problem.h"
#include "core/solve/exact/routing.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

ArcModel ModelOf(const std::vector<testing::ArcSpec>& arcs, double demand) {
  NetworkSpec spec = testing::SpecOfArcs(arcs);
  spec.demand = demand;
  const FlowProblem problem = FlowModel::Create(testing::MustCreate(spec), Budget())->problem();
  return {problem.graph, problem.flow};
}

std::vector<Cut> Separate(const ArcModel& model, const Point& point) {
  return Separator(model, 1, Budget()).Separate(point, {}, 20, 1'000'000, true);
}

std::vector<int> ArcsOf(const Cut& cut) {
  std::vector<int> arcs;
  for (const Cut::Term& term : cut.terms) arcs.push_back(term.arc);
  std::ranges::sort(arcs);
  return arcs;
}

//      1       0.3 + 0.3       1
//   s ---> a ============> b ---> t
TEST(SeparatorTest, FindsAThinCutAwayFromTheTerminals) {
  const ArcModel model =
      ModelOf({{"s", "a", 1, 0.9}, {"a", "b", 1, 0.9}, {"a", "b", 1, 0.9}, {"b", "t", 1, 0.9}}, 1);
  const std::vector<double> y = {1, 0.3, 0.3, 1};
  const std::vector<Cut> cuts = Separate(model, {y, y});
  ASSERT_FALSE(cuts.empty());
  EXPECT_EQ(ArcsOf(cuts[0]), (std::vector{1, 2}));
  EXPECT_NEAR(cuts[0].Violation({y, y}), 0.4, 1e-12);
  const std::vector<double> whole = {1, 0, 1, 1};
  EXPECT_TRUE(Separate(model, {whole, whole}).empty());
}

//   s ===> t    Three arcs of 10, each half open, have the capacity for 15 but are not two arcs.
TEST(SeparatorTest, RoundsACutThatHasEnoughCapacity) {
  const ArcModel model = ModelOf(std::vector<testing::ArcSpec>(3, {"s", "t", 10, 0.9}), 15);
  const std::vector<double> y(3, 0.5);
  for (const bool has_flows : {false, true}) {
    const std::vector<Cut> cuts = Separate(model, {y, y, has_flows});
    ASSERT_FALSE(cuts.empty());
    EXPECT_NEAR(cuts[0].Violation({y, y, has_flows}), 0.5, 1e-12);
  }
}

TEST(SeparatorTest, NoCutExcludesASetOfArcsThatCarriesTheFlow) {
  int checked = 0;
  for (int seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = testing::MustCreate(testing::RandomSmallSpec(seed, 6));
    const FlowProblem problem = FlowModel::Create(network, Budget())->problem();
    const ArcModel model(problem.graph, problem.flow);
    if (model.num_arcs() > 9 || problem.demand == 0) continue;
    Random random(seed);
    Point point{.has_flows = seed % 2 == 0};
    for (const Link& arc : model.graph.links()) {
      point.y.push_back(arc.weight == 0 ? 1 : random.Uniform());
    }
    point.fill = point.y;
    const std::vector<Cut> cuts = Separate(model, point);
    for (const Cut& cut : cuts) ASSERT_GT(cut.Violation(point), 0);
    for (int set = 0; set < 1 << model.num_arcs(); ++set) {
      for (int arc = 0; arc < model.num_arcs(); ++arc) {
        point.y[arc] = point.fill[arc] = model.arc(arc).weight == 0 ? 1 : set >> arc & 1;
      }
      const Routing routing = RouteBalances(model, point, true, Budget()).value();
      if (routing.missing > 0) continue;
      for (int arc = 0; point.has_flows && arc < model.num_arcs(); ++arc) {
        point.fill[arc] = 1.0 * routing.flow[arc] / model.arc(arc).capacity;
      }
      for (const Cut& cut : cuts) ASSERT_LE(cut.Violation(point), 1e-12);
      checked += static_cast<int>(cuts.size());
    }
  }
  EXPECT_GT(checked, 1000);
}

}  // namespace
}  // namespace sureflow
