#include "core/flow/fold_groups.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/flow/check_flow.h"
#include "core/flow/residual.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

using internal::FoldedProblem;
using internal::FoldGroups;

// The mean of min(flow, demand), over the outcomes of the links and groups from `element` on.
double MeanFlow(const FlowProblem& problem, const std::vector<bool>& out, int element) {
  const FlowGraph& graph = problem.graph;
  const int group = element - graph.num_links();
  if (group == graph.num_groups()) {
    Residual residual(graph);
    for (int link = 0; link < graph.num_links(); ++link) {
      if (out[link]) residual.SetLink(link, 0);
    }
    return static_cast<double>(residual.Push(problem.source, problem.sink, problem.demand));
  }
  const Chance chance = group < 0 ? graph.link(element).chance : graph.groups()[group].chance;
  const double working = chance.up * MeanFlow(problem, out, element + 1);
  if (chance.down == 0) return working;
  std::vector<bool> more = out;
  for (const int link : group < 0 ? std::vector{element} : graph.groups()[group].links) {
    more[link] = true;
  }
  return working + chance.down * MeanFlow(problem, more, element + 1);
}

TEST(FoldGroupsTest, KeepsTheMeanFlowAndAFlowsWeight) {
  int gates = 0;
  int left = 0;
  for (int seed = 0; seed < 600; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(RandomDependentSpec(seed, 5));
    const FlowProblem problem = FlowModel::Create(network, Budget())->problem();
    const FlowProblem folded = FoldGroups(problem).problem;
    gates += folded.graph.num_links() - problem.graph.num_links();
    left += folded.graph.num_groups();
    double mean = 0;
    ForEachState(network, [&](const State& state) {
      mean += state.probability * std::min(problem.demand, MaxFlowOf(network, state));
    });
    ASSERT_NEAR(MeanFlow(folded, std::vector<bool>(folded.graph.num_links()), 0), mean, 1e-8);
    ASSERT_NEAR(folded.graph.WeightOf(folded.flow), problem.graph.WeightOf(problem.flow), 1e-12);
  }
  EXPECT_GT(gates, 200);
  EXPECT_GT(left, 200);
}

//      e1, e2, e3        e4
//   s ============ m --------- t
NetworkSpec TripleCircuit() {
  NetworkSpec spec =
      SpecOfArcs({{"s", "m", 1, 0.9}, {"s", "m", 1, 0.9}, {"s", "m", 1, 0.9}, {"m", "t", 4, 0.8}});
  spec.groups = {{"tower", {"e1", "e2"}, {}, Chance::Failing(0.1)},
                 {"storm", {"e3", "e4"}, {}, Chance::Failing(0.2)},
                 {"corridor", {"e1", "e2", "e3"}, {}, Chance::Failing(0.3)}};
  return spec;
}

TEST(FoldGroupsTest, GivesNestedGroupsGatesAndLeavesTheOthers) {
  const FoldedProblem folded =
      FoldGroups(FlowModel::Create(MustCreate(TripleCircuit()), Budget())->problem());
  EXPECT_EQ(folded.link_of_group, (std::vector{5, FoldedProblem::kNoGate, 4}));
  EXPECT_EQ(folded.group_origin, std::vector{1});
  EXPECT_EQ(folded.problem.flow, (LinkFlow{1, 1, 1, 3, 3, 2}));
}

TEST(CheckFlowTest, PaysEachUsedGroupOnceAndTheCapacityThatIsNeeded) {
  NetworkSpec spec = TripleCircuit();
  spec.edges[3].states = {{1, 0.1}, {2, 0.2}};
  const Network network = MustCreate(spec);
  const auto reliability = [&](const std::vector<Amount>& flow) {
    return std::exp(CheckFlow(network, flow, flow[3])->log_reliability);
  };
  EXPECT_NEAR(reliability({0, 0, 1, 1}), 0.9 * 0.8 * (0.8 * 0.7), 1e-14);
  EXPECT_NEAR(reliability({1, 1, 0, 2}), 0.81 * 0.7 * (0.9 * 0.8 * 0.7), 1e-14);
  EXPECT_NEAR(reliability({1, 1, 1, 3}), 0.729 * 0.5 * (0.9 * 0.8 * 0.7), 1e-14);
}

}  // namespace
}  // namespace sureflow::testing
