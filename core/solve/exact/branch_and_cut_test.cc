#include "core/solve/exact/branch_and_cut.h"

#include <gtest/gtest.h>

#include <memory>
#include <vector>

#include "core/base/parallel.h"
#include "core/solve/auto_engine.h"
#include "core/solve/exact/race.h"
#include "core/solve/test_support.h"

namespace sureflow::testing {
namespace {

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

// Whichever of the two gets the turns, the race ends at the optimum. Nodes move between workers,
// whose relaxations differ, with their bases.
TEST(BranchAndCutTest, RacesToTheSameOptimumWithAndWithoutFlows) {
  int forked = 0;
  for (int seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE(seed);
    const NetworkSpec spec = seed % 2 == 0 ? GenerateLayered(5, 6, seed) : GridWithTies(30, seed);
    const FlowProblem problem = FlowModel::Create(MustCreate(spec), Budget())->problem();
    const ArcModel model(problem.graph, problem.flow);
    const Budget budget = Budget().WithThreads(2);
    const auto solve = [&](bool may_restart) {
      Incumbent incumbent(problem.graph, problem.flow);
      internal::Race race(std::make_unique<BranchAndCut>(
                              model, problem.graph.num_links(), AscendDual(model, {}, budget),
                              std::vector<double>(model.num_nodes()), incumbent, budget),
                          incumbent);
      double highest = 0;
      for (int turn = 0; race.bound() < incumbent.cutoff(); ++turn) {
        highest = std::max(highest, race.bound());
        race.runner().Run(turn % 2, 100'000);
        race.EndTurn(may_restart);
      }
      forked += race.rival() != nullptr ? 1 : 0;
      EXPECT_LE(highest, incumbent.weight());
      return incumbent.weight();
    };
    EXPECT_NEAR(solve(true), solve(false), 1e-8);
  }
  EXPECT_GE(forked, 2);
}

}  // namespace
}  // namespace sureflow::testing
