#include "core/key_edges/carried_prices.h"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "core/dc/test_support.h"
#include "core/key_edges/single_failures.h"
#include "core/solve/auto_engine.h"
#include "core/solve/test_support.h"

namespace sureflow::testing {
namespace {

TEST(CarriedPricesTest, AStandInTakesThePlaceOfAllThatALossCutsOff) {
  NetworkSpec spec{.edges = {BranchSpec("feeder", "a", "b", 100, 0.1, 0.1),
                             BranchSpec("spur", "c", "b", 100, 0.1, 0.2), UnitSpec("G", "a", 90, 0),
                             LoadSpec("A", "a", 5), LoadSpec("B", "b", 10),
                             LoadSpec("C", "c", 20)}};
  for (const bool fed_from_beyond : {false, true}) {
    if (fed_from_beyond) spec.edges.push_back(LoadSpec("N", "c", -1));
    const Network network = MustCreate(spec);
    const FlowProblem problem = FlowModel::Create(network, Budget())->problem();
    const std::vector<EdgeLoss> losses =
        FlowsAfterSingleFailures(network, problem, {EdgeId(0)}, 0, Budget()).losses;
    const internal::CarriedPrices carried(problem, losses);
    const FlowGraph graph = carried.WithStandIns(problem).graph;
    ASSERT_EQ(graph.num_links(), problem.graph.num_links() + (fed_from_beyond ? 0 : 1));
    if (fed_from_beyond) continue;
    const Link& stand_in = graph.links().back();
    EXPECT_EQ(stand_in.head, graph.link(2).head);
    EXPECT_EQ(network.scale().ToValue(stand_in.capacity), 30);
    const std::vector<double> prices(graph.num_links(), stand_in.weight);
    EXPECT_NEAR(carried.Bound(problem, {7, prices, prices}, losses[0]), 7 + std::log(0.9 * 0.8),
                1e-9);
  }
}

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
