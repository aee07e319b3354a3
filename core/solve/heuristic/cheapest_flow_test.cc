#include "core/solve/heuristic/cheapest_flow.h"

#include <gtest/gtest.h>

#include "core/base/random.h"
#include "core/flow/cycles.h"
#include "core/solve/test_support.h"

namespace sureflow::testing {
namespace {

// The potentials' bound meets the flow's cost, which proves both.
TEST(CheapestFlowTest, EndsAtAProvedOptimumFromAnyStart) {
  for (int seed = 0; seed < 200 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const NetworkSpec spec = seed % 4 == 0 ? GridWithTies(40, seed) : RandomSmallSpec(seed);
    FlowProblem problem = FlowModel::Create(MustCreate(spec), Budget())->problem();
    CancelCycles(problem.graph, problem.flow);
    const ArcModel model(problem.graph, problem.flow);
    Random random(seed);
    std::vector<double> costs(model.num_arcs());
    for (double& cost : costs) cost = random.Below(4);
    CheapestFlow cheapest(model);
    if (seed % 3 != 0) cheapest.StartFrom(model.ToArcFlow(problem.flow));
    EXPECT_EQ(cheapest.balanced(), seed % 3 != 0 || problem.demand == 0);

    const LinkFlow amounts = cheapest.Solve(costs, Budget()).value();
    std::vector<Amount> balance(model.num_nodes());
    double cost = 0;
    for (int arc = 0; arc < model.num_arcs(); ++arc) {
      EXPECT_TRUE(amounts[arc] >= 0 && amounts[arc] <= model.arc(arc).capacity);
      balance[model.arc(arc).tail] += amounts[arc];
      balance[model.arc(arc).head] -= amounts[arc];
      cost += costs[arc] * static_cast<double>(amounts[arc]);
    }
    EXPECT_EQ(balance, model.balance);
    EXPECT_NEAR(cheapest.Bound(), cost, 1e-9 * (1 + cost));
  }
}

}  // namespace
}  // namespace sureflow::testing
