#include "core/solve/exact/branch_and_cut.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/flow/residual.h"
#include "core/network/generate.h"
#include "core/solve/auto_engine.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

// The oracle for networks with too many states to try: branch on the links across a cut.
void Enumerate(FlowProblem problem, double paid, double& least) {
  Residual residual(problem.graph);
  for (int link = 0; link < problem.graph.num_links(); ++link) {
    if (problem.graph.link(link).weight > 0) residual.SetLink(link, 0);
  }
  const Amount left = problem.demand - residual.Push(problem.source, problem.sink, problem.demand);
  if (left == 0) {
    least = std::min(least, paid);
    return;
  }
  // Some unpaid link across this cut must open.
  const std::vector<bool> reached = residual.ReachableFrom(problem.source);
  for (int link = 0; link < problem.graph.num_links(); ++link) {
    const Link data = problem.graph.link(link);
    if (data.weight == 0 || data.capacity == 0 || reached[data.tail] == reached[data.head] ||
        (!data.undirected && reached[data.head])) {
      continue;
    }
    if (paid + data.weight < least) {
      FlowProblem opened = problem;
      opened.graph.SetChance(link, {});
      Enumerate(opened, paid + data.weight, least);
    }
    problem.graph.SetCapacity(link, 0);
    if (Residual(problem.graph).Push(problem.source, problem.sink, problem.demand) < problem.demand)
      return;
  }
}

// Tight capacities, so that relaxations are fractional; with ties, free and undirected edges, and
// capacities of very different sizes on some seeds.
FlowProblem MediumProblem(int seed) {
  Random random(seed);
  NetworkSpec spec = seed % 3 == 0   ? GenerateLayered(3, 3, seed)
                     : seed % 3 == 1 ? GenerateRandom(8, 30, seed)
                                     : GenerateSupply(9, seed);
  for (EdgeSpec& edge : spec.edges) {
    if (edge.kind == EdgeKind::kLoad) continue;
    if (seed % 5 == 0) edge.chance = Chance::Working(0.9);
    if (seed % 7 == 0 && random.Bernoulli(0.15)) edge.chance = Chance();
    if (seed % 4 == 0 && seed % 3 != 2 && random.Bernoulli(0.3)) edge.directed = false;
    if (seed % 11 == 0)
      edge.capacity = *edge.capacity * (random.Bernoulli(0.8) ? 1e9 : 1) + random.Below(3);
    if (seed % 13 == 0 && random.Bernoulli(0.5))
      edge.chance = Chance::Failing(1e-9 * (1 + random.Uniform()));
  }
  if (seed % 2 == 0) {
    const Network whole = MustCreate(spec);
    spec.demand = std::ceil(
        0.7 * whole.scale().ToValue(FlowModel::Create(whole, Budget())->problem().demand));
  }
  return FlowModel::Create(MustCreate(spec), Budget())->problem();
}

// With no presolve and no heuristics, so that cuts and branching do all the work.
TEST(BranchAndCutTest, EqualsEnumerationInEveryMode) {
  int64_t nodes = 0;
  int with_flows = 0;
  int thorough = 0;
  for (int seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    const FlowProblem problem = MediumProblem(seed);
    double least = problem.graph.WeightOf(problem.flow);
    Enumerate(problem, 0, least);
    for (const AutoOptions& options : {AutoOptions(), AutoOptions{.largest_tiny_part = 0}}) {
      ASSERT_NEAR(SolveAuto(problem, options, Budget()).weight, least, 2e-9 * least);
    }
    if (least == 0) continue;

    const ArcModel model(problem.graph, problem.flow);
    for (const int restarts : {0, 1, 3}) {
      const Budget budget = Budget().WithThreads(seed % 8 == 0 ? 2 : 1);
      Incumbent incumbent(problem.graph, problem.flow);
      BranchAndCut search(model, problem.graph.num_links(), AscendDual(model, {.work = 0}, budget),
                          std::vector<double>(model.num_nodes()), incumbent, budget);
      int restarted = 0;
      while (search.bound() < incumbent.cutoff()) {
        ASSERT_LE(search.bound(), least * (1 + 1e-12));
        RunOnThreads(budget.threads(), [&](int worker) { search.Run(worker, 1); });
        search.ShareCuts();
        if (restarted < restarts && search.branching()) {
          search.Restart();
          ++restarted;
          ++(search.root() == BranchAndCut::Root::kWithFlows ? with_flows : thorough);
        }
      }
      ASSERT_NEAR(incumbent.weight(), least, 2e-9 * least);
      nodes += search.counts().nodes;
    }
  }
  EXPECT_GT(nodes, 200);
  EXPECT_GT(with_flows, 20);
  EXPECT_GT(thorough, 10);
}

}  // namespace
}  // namespace sureflow::testing
