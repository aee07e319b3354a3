#include "core/solve/auto_engine.h"

#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <vector>

#include "core/flow/check_flow.h"
#include "core/network/generate.h"
#include "core/solve/dual_ascent.h"
#include "core/solve/heuristic/merit_order.h"
#include "core/solve/solve.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

// Solves, checks the flow on the network itself, and returns its weight.
double ProvedWeight(const Network& network, const AutoOptions& options = {}) {
  const FlowModel model = FlowModel::Create(network, Budget()).value();
  const SearchResult result = SolveAuto(model.problem(), options, Budget());
  const auto checked = CheckFlow(network, model.ToEdgeFlow(result.flow), model.problem().demand);
  EXPECT_TRUE(checked.ok()) << checked.status();
  EXPECT_EQ(result.termination, Termination::kOptimal);
  EXPECT_EQ(result.bound, result.weight);
  EXPECT_NEAR(checked.value().log_reliability, -result.weight, 1e-12);
  EXPECT_LE(QuickBound(model.problem(), Budget()), result.weight);
  return result.weight;
}

TEST(AutoEngineTest, EqualsBruteForce) {
  for (int seed = 0; seed < 4000; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(RandomSmallSpec(seed, 8 + seed % 5));
    const Amount demand = FlowModel::Create(network, Budget())->problem().demand;
    const double least = LeastWeight(network, demand);
    ASSERT_NEAR(ProvedWeight(network), least, 1e-9);
    ASSERT_NEAR(ProvedWeight(network, {.largest_tiny_part = 0}), least, 1e-9);
  }
}

FlowProblem ProblemOf(NetworkSpec spec) {
  return FlowModel::Create(MustCreate(std::move(spec)), Budget())->problem();
}

TEST(AutoEngineTest, ThreadsAgreeAndOneThreadRepeatsItself) {
  for (int seed = 0; seed < 4; ++seed) {
    const FlowProblem problem =
        ProblemOf(seed < 3 ? GenerateLayered(5, 5, seed) : GenerateLayered(6, 8, seed));
    const SearchResult alone = SolveAuto(problem, {}, Budget());
    EXPECT_EQ(SolveAuto(problem, {}, Budget()).flow, alone.flow);
    EXPECT_NEAR(SolveAuto(problem, {}, Budget().WithThreads(3)).weight, alone.weight, 1e-8);
  }
}

TEST(AutoEngineTest, HoldsAValidFlowAndBoundWheneverItIsStopped) {
  const Network network = MustCreate(GenerateSupply(400, 1));
  const FlowModel model = FlowModel::Create(network, Budget()).value();
  double lightest = INFINITY;
  double highest_bound = 0;
  for (const int stop_at : {1, 2, 6}) {
    StopSignal signal;
    int reports = 0;
    const SearchResult result =
        SolveAuto(model.problem(), {}, Budget().WithSignal(&signal), [&](const Progress& progress) {
          highest_bound = std::max(highest_bound, -progress.figure->upper);
          if (++reports == stop_at) signal.Stop(Termination::kShutdown);
        });
    EXPECT_EQ(result.termination, Termination::kShutdown);
    EXPECT_TRUE(CheckFlow(network, model.ToEdgeFlow(result.flow), model.problem().demand).ok());
    lightest = std::min(lightest, result.weight);
  }
  EXPECT_GT(highest_bound, 0.7 * lightest);
  EXPECT_LT(highest_bound, lightest);
  EXPECT_EQ(SolveAuto(model.problem(), {}, Budget::Seconds(0)).termination,
            Termination::kTimeLimit);
}

TEST(AutoEngineTest, StopsAtEachTarget) {
  const FlowProblem problem = ProblemOf(GenerateLayered(12, 12, 1));
  const SearchResult loose = SolveAuto(problem, {.target_gap = 10}, Budget());
  EXPECT_EQ(loose.termination, Termination::kTargetReached);
  EXPECT_LE(loose.weight - loose.bound, 10);
  EXPECT_LE(SolveAuto(problem, {.target_weight = loose.weight}, Budget()).weight, loose.weight);
  EXPECT_GE(SolveAuto(problem, {.target_bound = loose.bound}, Budget()).bound, loose.bound);
}

TEST(AutoEngineTest, StopsWithinATolerance) {
  const Network network = MustCreate(GenerateLayered(8, 8, 1));
  for (const int alternatives : {0, 3}) {
    const SolveAnswer answer =
        Solve(network, {.alternatives = alternatives, .tolerance = 0.2}, Budget()).value();
    EXPECT_EQ(answer.termination, Termination::kTargetReached);
    EXPECT_LE(answer.log_reliability_bound, 0.8 * answer.log_reliability);
    EXPECT_EQ(answer.alternatives.size(), alternatives);
    for (const Alternative& plan : answer.alternatives) {
      EXPECT_LE(plan.log_reliability_bound, 0.8 * plan.log_reliability);
    }
  }
  EXPECT_FALSE(Solve(network, {.tolerance = 1}, Budget()).ok());
  EXPECT_FALSE(
      Solve(network, {.algorithm = SolveAlgorithm::kSdba, .tolerance = 0.1}, Budget()).ok());
}

// Units of 2 to 5 on a ring of light lines. The best plan runs the fewest that give 31: seven.
NetworkSpec RingOfUnits(int buses) {
  std::vector<ArcSpec> arcs;
  for (int bus = 0; bus < buses; ++bus) {
    const std::string here = std::to_string(bus);
    const std::string next = std::to_string((bus + 1) % buses);
    arcs.push_back({here, next, 40, 0.99999});
    arcs.push_back({next, here, 40, 0.99999});
    if (bus % 3 == 0) arcs.push_back({"s", here, 2.0 + bus % 4, 0.9});
    if (bus < 31) arcs.push_back({here, "t", 1, 1});
  }
  return SpecOfArcs(arcs);
}

TEST(AutoEngineTest, OpensHeavyLinksInMeritOrder) {
  const Network network = MustCreate(RingOfUnits(120));
  const FlowModel model = FlowModel::Create(network, Budget()).value();
  const FlowProblem& problem = model.problem();
  const LinkFlow flow = internal::FlowInMeritOrder(problem.graph, problem.flow, Budget()).value();
  const double weight = -CheckFlow(network, model.ToEdgeFlow(flow), 31).value().log_reliability;
  EXPECT_NEAR(weight, -7 * std::log(0.9), 0.003);
  const FlowProblem even = ProblemOf(GenerateLayered(4, 4, 1));
  EXPECT_FALSE(internal::FlowInMeritOrder(even.graph, even.flow, Budget()).has_value());
}

TEST(AutoEngineTest, CountsWholeHeavyLinks) {
  for (const int buses : {210, 1200}) {  // Both begin with a soft root.
    const SearchResult result =
        SolveAuto(ProblemOf(RingOfUnits(buses)), {.tolerance = 0.01}, Budget());
    EXPECT_NEAR(result.weight, -7 * std::log(0.9), 0.008);
    EXPECT_LE(result.bound, result.weight);
  }
}

TEST(AutoEngineTest, FindsThePublishedValues) {
  const auto reliability = [](const NetworkSpec& spec) {
    return std::exp(-ProvedWeight(MustCreate(spec)));
  };
  EXPECT_NEAR(
      reliability(SpecOfArcs({{"s", "v", 2, 0.8}, {"s", "v", 1, 0.9}, {"v", "t", 2, 0.95}})), 0.76,
      1e-12);
  EXPECT_NEAR(reliability(SpecOfArcs({{"s", "1", 3, 0.6},
                                      {"s", "2", 2, 0.7},
                                      {"1", "2", 2, 0.65},
                                      {"1", "t", 4, 0.7},
                                      {"2", "t", 4, 0.9}})),
              0.2646, 1e-12);
}

}  // namespace
}  // namespace sureflow::testing
