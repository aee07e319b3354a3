#include "core/solve/soft/soft_root.h"

#include <gtest/gtest.h>

#include <cmath>

#include "core/solve/auto_engine.h"
#include "core/solve/first_bound.h"
#include "core/solve/heuristic/merit_order.h"
#include "core/solve/test_support.h"
#include "core/testing/brute_force.h"

namespace sureflow::testing {
namespace {

struct SoftBounds {
  double first = 0;
  LinkPrices prices;
};

// With no presolve, on a problem of any size.
SoftBounds RunSoftRoot(const FlowProblem& problem, int turns) {
  const ArcModel model(problem.graph, problem.flow);
  Incumbent incumbent(problem.graph, problem.flow);
  Improver improver(problem.graph, model, incumbent, 0, Budget());
  const std::optional<double> heavy = internal::HeavyWeight(problem.graph, problem.flow);
  internal::FirstBound first = internal::FindFirstBound(model, improver, heavy, false, Budget());
  const CheapestFlow cheapest = improver.cheapest();
  internal::SoftRoot root(model, cheapest, std::move(first.ascent),
                          heavy ? internal::CountHeavyArcs(model, improver, *heavy) : std::nullopt,
                          Budget());
  for (int turn = 0; turn < turns; ++turn) root.Run(0, incumbent.weight());
  return {first.bound, root.Prices(problem.graph.num_links())};
}

TEST(SoftRootTest, BoundAndPricesHoldAgainstEnumeration) {
  double first_gaps = 0;
  double soft_gaps = 0;
  int telling = 0;
  for (int seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    const FlowProblem problem = MediumProblem(seed);
    const double least = LeastByEnumeration(problem);
    if (least == 0) continue;
    const auto [first, prices] = RunSoftRoot(problem, 6);
    ASSERT_LE(first, least);
    ASSERT_LE(prices.base, least);
    first_gaps += 1 - first / least;
    soft_gaps += 1 - prices.base / least;
    for (int link = seed % 4; link < prices.if_unused.size(); link += 4) {
      FlowProblem without = problem;
      without.graph.SetCapacity(link, 0);
      const double bound = prices.base + prices.if_unused[link];
      if (bound <= least) continue;
      ++telling;
      ASSERT_LE(bound, LeastByEnumeration(without)) << link;
    }
  }
  EXPECT_LT(soft_gaps, first_gaps / 3);
  EXPECT_GT(telling, 20);
}

TEST(SoftRootTest, BoundHoldsWithGroupsAndTheWholeModel) {
  int exact = 0;
  for (int seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(RandomDependentSpec(seed));
    const FlowProblem problem = FlowModel::Create(network, Budget())->problem();
    if (problem.demand == 0) continue;
    const double least = LeastWeight(network, problem.demand);
    const double bound = RunSoftRoot(problem, 3).prices.base;
    ASSERT_LE(bound, least + 1e-12);
    exact += least > 0 && bound > 0.99 * least ? 1 : 0;
  }
  EXPECT_GT(exact, 150);
}

// Single precision cannot hold these weights, nor double precision their sums.
TEST(SoftRootTest, SurvivesWeightsOfEverySize) {
  for (const double tiny : {1e-300, 1e-45, 1e-18}) {
    for (const bool most_are_tiny : {false, true}) {
      NetworkSpec spec = GridWithTies(60, 1);
      for (size_t i = 0; i < spec.edges.size(); ++i) {
        if (spec.edges[i].kind == EdgeKind::kLoad || (i % 7 == 0) == most_are_tiny) continue;
        spec.edges[i].chance = Chance::Failing(tiny);
      }
      const FlowProblem problem = FlowModel::Create(MustCreate(spec), Budget())->problem();
      const double bound = RunSoftRoot(problem, 4).prices.base;
      EXPECT_GE(bound, 0);
      EXPECT_LE(bound, SolveAuto(problem, {.tolerance = 0.5}, Budget::Seconds(1)).weight);
    }
  }
}

TEST(SoftRootTest, ItsBoundAloneBringsALargeGridWithinTheTolerance) {
  const FlowProblem problem =
      FlowModel::Create(MustCreate(GridWithTies(1500, 3)), Budget())->problem();
  for (const int threads : {1, 2}) {
    const SearchResult result =
        SolveAuto(problem, {.tolerance = 0.012}, Budget().WithThreads(threads));
    EXPECT_EQ(result.termination, Termination::kTargetReached);
    EXPECT_LE(result.bound, result.weight);
    EXPECT_GE(result.prices.base, 0.987 * result.weight);
  }
  const Budget little = Budget().WithMemory(4 << 20);
  EXPECT_TRUE(SolveAuto(problem, {.tolerance = 0.05}, little).prices.if_used.empty());
}

}  // namespace
}  // namespace sureflow::testing
