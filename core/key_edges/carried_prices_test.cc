#include "core/key_edges/carried_prices.h"

#include <gtest/gtest.h>

#include <vector>

#include "core/key_edges/single_failures.h"
#include "core/solve/auto_engine.h"
#include "core/solve/test_support.h"

namespace sureflow::testing {
namespace {

// No optimum is known at this size, but a flow that a search finds after the loss must not beat the
// bound.
TEST(CarriedPricesTest, BoundEachLossCloselyAndFromBelow) {
  const Network network = MustCreate(GridWithTies(400, 2));
  const FlowProblem problem = FlowModel::Create(network, Budget())->problem();
  std::vector<EdgeId> edges;
  for (int index = 0; index < network.num_edges(); ++index) {
    const EdgeId edge{index};
    if (network.edge(edge).kind != EdgeKind::kLoad) edges.push_back(edge);
  }
  const std::vector<EdgeLoss> losses =
      FlowsAfterSingleFailures(network, problem, edges, 0, Budget()).losses;
  const internal::CarriedPrices carried(problem, losses);
  const SearchResult intact =
      SolveAuto(carried.WithStandIns(problem), {.tolerance = 0.01}, Budget());
  ASSERT_GT(intact.flow.size(), problem.flow.size());
  for (size_t link = problem.flow.size(); link < intact.flow.size(); ++link) {
    ASSERT_EQ(intact.flow[link], 0);
  }

  int checked[2] = {};
  for (const EdgeLoss& loss : losses) {
    const bool keeps_flow = loss.flow_after == problem.demand;
    const double bound = carried.Bound(problem, intact.prices, loss);
    if (bound <= (keeps_flow ? intact.weight : 0) || checked[keeps_flow ? 1 : 0]++ >= 4) continue;
    SCOPED_TRACE(Index(loss.edge));
    const FlowProblem rest = ProblemWithout(problem, Index(loss.edge), Budget()).value();
    const double found = SolveAuto(rest, {.tolerance = 0.03}, Budget()).weight;
    EXPECT_LE(bound, found);
    EXPECT_GE(bound, 0.92 * found);
  }
  EXPECT_GE(checked[0], 4);
  EXPECT_GE(checked[1], 4);
}

}  // namespace
}  // namespace sureflow::testing
