#include "core/solve/heuristic/pivot_search.h"

#include <gtest/gtest.h>

#include <vector>

#include "core/solve/test_support.h"

namespace sureflow::testing {
namespace {

std::vector<Amount> BalancesOf(const FlowGraph& graph, const LinkFlow& flow) {
  std::vector<Amount> balances(graph.num_nodes());
  for (int link = 0; link < graph.num_links(); ++link) {
    EXPECT_LE(flow[link], graph.Capacity(2 * link));
    EXPECT_LE(-flow[link], graph.Capacity(2 * link + 1));
    balances[graph.link(link).tail] += flow[link];
    balances[graph.link(link).head] -= flow[link];
  }
  return balances;
}

LinkFlow AnnealedFlow(const FlowProblem& problem, int seed, int64_t work) {
  LinkFlow flow =
      internal::PivotSearch(problem.graph, seed).Anneal(problem.flow, {}, work, Budget());
  EXPECT_EQ(BalancesOf(problem.graph, flow), BalancesOf(problem.graph, problem.flow));
  return flow;
}

TEST(PivotSearchTest, KeepsCapacitiesAndBalancesOnTheWholeModel) {
  for (int seed = 0; seed < 500 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    AnnealedFlow(FlowModel::Create(MustCreate(RandomDependentSpec(seed)), Budget())->problem(),
                 seed, 1);
  }
}

TEST(PivotSearchTest, MostlyEndsAtTheOptimumOfASmallGrid) {
  int from_the_start = 0;
  int optimal = 0;
  for (int seed = 0; seed < 40; ++seed) {
    const FlowProblem problem =
        FlowModel::Create(MustCreate(GridWithTies(10, seed)), Budget())->problem();
    const double enough = LeastByEnumeration(problem) * (1 + 1e-9);
    from_the_start += problem.graph.WeightOf(problem.flow) <= enough ? 1 : 0;
    optimal += problem.graph.WeightOf(AnnealedFlow(problem, seed, 300'000)) <= enough ? 1 : 0;
  }
  EXPECT_LE(from_the_start, 15);
  EXPECT_GE(optimal, 30);
}

}  // namespace
}  // namespace sureflow::testing
