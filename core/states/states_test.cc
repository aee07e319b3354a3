#include <gtest/gtest.h>

#include <cmath>

#include "core/flow/check_flow.h"
#include "core/states/depth_first.h"
#include "core/states/retired/interval_tree.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

using testing::MustCreate;

double CarryingByBruteForce(const Network& network, Amount demand) {
  double sum = 0;
  testing::ForEachState(network, [&](const testing::State& state) {
    if (testing::MaxFlowOf(network, state) >= demand) sum += state.probability;
  });
  return sum;
}

struct Sums : PartVisitor {
  explicit Sums(const FlowGraph& graph) : graph(graph) {}
  bool OnSplit(const Part& part, std::span<const int> pivots) override {
    double probability = part.probability;
    for (const int link : pivots) probability *= graph.link(link).chance.up;
    carrying += probability;
    return true;
  }
  void OnFailing(const Part& part) override { failing += part.probability; }

  const FlowGraph& graph;
  double carrying = 0;
  double failing = 0;
};

TEST(StatesTest, BothWalksMatchBruteForce) {
  for (int seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(testing::RandomSmallSpec(seed));
    const FlowModel model = *FlowModel::Create(network, Budget());
    const FlowProblem& problem = model.problem();
    const double expected = CarryingByBruteForce(network, problem.demand);

    Splitter splitter(problem);
    Sums sums(problem.graph);
    ASSERT_EQ(DecomposeDepthFirst(splitter, sums, Budget()), Termination::kOptimal);
    EXPECT_NEAR(sums.carrying, expected, 1e-12);
    EXPECT_NEAR(sums.failing, 1 - expected, 1e-12);
    EXPECT_EQ(splitter.flow(), problem.flow);

    IntervalTree tree(problem, /*lean=*/seed % 2 == 0, Budget());
    do {
      EXPECT_NEAR(tree.carrying() + tree.failing() + tree.Undecided(), 1, 1e-12);
    } while (tree.Step(Budget()));
    EXPECT_NEAR(tree.carrying(), expected, 1e-12);
    EXPECT_EQ(tree.Undecided(), 0);
    for (int index = 0; index < tree.size(); ++index) {
      if (tree.node(index).fails) continue;
      const Splitter& at = tree.Enter(index);
      EXPECT_TRUE(CheckFlow(network, model.ToEdgeFlow(at.flow()), problem.demand).ok());
      for (int link = 0; link < problem.graph.num_links(); ++link) {
        EXPECT_TRUE(at.state(link) != LinkState::kDown || at.flow()[link] == 0);
      }
    }
  }
}

FlowModel ParallelArcs(int count, double failure) {
  NetworkSpec spec = testing::SpecOfArcs(std::vector<testing::ArcSpec>(count, {"s", "t", 1, 1}));
  for (EdgeSpec& edge : spec.edges) edge.chance = Chance::Failing(failure);
  spec.demand = 1;
  return *FlowModel::Create(MustCreate(spec), Budget());
}

TEST(StatesTest, TinyProbabilitiesKeepTheirDigits) {
  const FlowModel model = ParallelArcs(3, 1e-12);
  IntervalTree tree(model.problem(), false, Budget());
  EXPECT_NEAR(tree.Undecided() / 1e-12, 1, 1e-12);
  EXPECT_EQ(tree.Grow(Budget()), Termination::kOptimal);
  EXPECT_NEAR(tree.failing() / 1e-36, 1, 1e-12);
}

TEST(StatesTest, LimitsStopBothWalks) {
  const FlowModel model = ParallelArcs(200, 0.5);
  IntervalTree tree(model.problem(), false, Budget());
  EXPECT_EQ(tree.Grow(Budget::Seconds(0)), Termination::kTimeLimit);
  EXPECT_EQ(tree.Grow(Budget().WithMemory(1000)), Termination::kMemoryLimit);
  EXPECT_EQ(tree.Grow(Budget()), Termination::kOptimal);

  Splitter splitter(model.problem());
  Sums sums(model.problem().graph);
  EXPECT_EQ(DecomposeDepthFirst(splitter, sums, Budget::Seconds(0)), Termination::kTimeLimit);
  EXPECT_EQ(DecomposeDepthFirst(splitter, sums, Budget().WithMemory(1000)),
            Termination::kMemoryLimit);
}

}  // namespace
}  // namespace sureflow
