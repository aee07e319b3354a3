#include "core/solve/solve.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/random.h"
#include "core/solve/published/alternatives.h"
#include "core/solve/published/canceller.h"
#include "core/solve/published/nwce.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

using testing::MustCreate;
using testing::SpecOfArcs;
using enum SolveAlgorithm;

constexpr SolveAlgorithm kExact[] = {kAuto, kSpca, kSdba, kNwce, kSpeaT};
constexpr SolveAlgorithm kPublished[] = {kSpca, kSdba, kNwce, kSpeaT, kSpeaP};

int64_t Count(const std::vector<WorkCount>& work, const std::string& name) {
  const auto item = std::ranges::find(work, name, &WorkCount::name);
  return item == work.end() ? -1 : item->count;
}

// Many edges on few nodes and a demand below the maximum flow, which leaves real choices.
Network Tangle(int seed, int nodes, int edges, int most_capacity) {
  Random random(seed);
  NetworkSpec spec = {.sources = {"0"}, .sinks = {std::to_string(nodes - 1)}};
  for (int i = 0; i < edges; ++i) {
    const int from = i < nodes - 1 ? i : random.Below(nodes);
    const int to = i < nodes - 1 ? i + 1 : random.Below(nodes);
    spec.edges.push_back({.from = std::to_string(from),
                          .to = std::to_string(to),
                          .capacity = random.Between(1, most_capacity),
                          .chance = Chance::Working(random.Uniform(0.5, 0.99)),
                          .directed = random.Bernoulli(0.5)});
  }
  const Amount most = FlowModel::Create(MustCreate(spec), Budget())->problem().demand;
  const Amount surplus = most / 3;
  spec.demand = static_cast<double>(most - surplus);
  return MustCreate(spec);
}

// SPCA's time grows with the capacities, so it gets fewer edges where those are large.
Network SmallNetwork(int seed, SolveAlgorithm algorithm) {
  if (seed % 3 == 0) return Tangle(seed, 5, 11, 5);
  return MustCreate(testing::RandomSmallSpec(seed, algorithm == kSpca ? 6 : 10));
}

TEST(SolveTest, GivesThePapersWorkedValues) {
  const Network cai =
      MustCreate(SpecOfArcs({{"s", "v", 2, 0.8}, {"s", "v", 1, 0.9}, {"v", "t", 2, 0.95}}));
  const Network zhang = MustCreate(SpecOfArcs({{"0", "1", 3, 0.6},
                                               {"0", "2", 2, 0.7},
                                               {"1", "2", 2, 0.65},
                                               {"1", "3", 4, 0.7},
                                               {"2", "3", 4, 0.9}},
                                              "0", "3"));
  for (const SolveAlgorithm algorithm : kPublished) {
    const SolveAnswer first = *Solve(cai, {algorithm}, Budget());
    EXPECT_EQ(first.flow, (EdgeFlow{2, 0, 2}));
    EXPECT_NEAR(std::exp(first.log_reliability), 0.76, 1e-12);
    EXPECT_NEAR(std::exp(Solve(zhang, {algorithm}, Budget())->log_reliability), 0.2646, 1e-12);
  }
  EXPECT_EQ(Count(Solve(cai, {kSpca}, Budget())->work, "paths"), 2);

  // The paper's other flow, of 0.684, can spare an edge and so is no plan.
  const SolveAnswer plans = *Solve(cai, {.alternatives = 2}, Budget());
  EXPECT_EQ(plans.alternatives.size(), 1);
  EXPECT_EQ(plans.warnings.size(), 1);
}

// The result of the given steps on directed arcs that start with `flow`.
template <typename... Steps>
SearchResult After(const std::vector<testing::ArcSpec>& arcs, const LinkFlow& flow,
                   Steps... steps) {
  FlowProblem problem = FlowModel::Create(MustCreate(SpecOfArcs(arcs, "r")), Budget())->problem();
  problem.flow = flow;
  const Budget budget;
  const ProgressSink progress;
  Canceller canceller(problem, budget, progress);
  ((canceller.*steps)(), ...);
  return std::move(canceller).Finish();
}

TEST(NwceTest, CancelsAChain) {
  const std::vector<testing::ArcSpec> arcs = {{"r", "s", 2, 1},    {"s", "m", 2, 0.5},
                                              {"m", "t", 2, 0.5},  {"s", "m", 1, 0.66},
                                              {"m", "t", 1, 0.66}, {"s", "t", 1, 0.66}};
  const LinkFlow bad = {2, 2, 2, 0, 0, 0};
  const SearchResult paper =
      After(arcs, bad, &Canceller::CancelSingleCycles, &Canceller::CancelCommunitiesSharingAnArc);
  EXPECT_EQ(paper.flow, bad);
  EXPECT_EQ(paper.termination, Termination::kUnproved);

  FlowProblem problem = FlowModel::Create(MustCreate(SpecOfArcs(arcs, "r")), Budget())->problem();
  problem.flow = bad;
  const SearchResult whole = SolveNwce(problem, Budget());
  EXPECT_NEAR(std::exp(-whole.weight), 0.287496, 1e-12);
  EXPECT_EQ(whole.termination, Termination::kOptimal);
  EXPECT_EQ(Count(whole.work, "complete search: cancelled"), 1);
}

TEST(NwceTest, ThePapersSearchCancelsWhatNoSingleCycleCan) {
  const auto expect = [](const std::vector<testing::ArcSpec>& arcs, const LinkFlow& from,
                         const LinkFlow& to) {
    EXPECT_EQ(After(arcs, from, &Canceller::CancelSingleCycles).flow, from);
    const SearchResult result = After(arcs, from, &Canceller::CancelCommunitiesSharingAnArc);
    EXPECT_EQ(result.flow, to);
    EXPECT_EQ(Count(result.work, "communities cancelled"), 1);
  };
  // Two cycles share a reverse arc, and then two share a forward arc.
  expect({{"r", "s", 2, 1}, {"s", "t", 2, 0.5}, {"s", "t", 1, 0.9}, {"s", "t", 1, 0.9}},
         {2, 2, 0, 0}, {2, 0, 1, 1});
  expect({{"r", "s", 2, 1}, {"s", "t", 2, 0.7}, {"s", "t", 1, 0.8}, {"s", "t", 1, 0.8}},
         {2, 0, 1, 1}, {2, 2, 0, 0});
}

TEST(SolveTest, ExactMethodsEqualBruteForce) {
  for (int seed = 0; seed < 300; ++seed) {
    for (const SolveAlgorithm algorithm : kExact) {
      SCOPED_TRACE(::testing::Message()
                   << "seed " << seed << ", algorithm " << static_cast<int>(algorithm));
      const Network network = SmallNetwork(seed, algorithm);
      const auto answer = Solve(network, {algorithm}, Budget());
      ASSERT_TRUE(answer.ok()) << answer.status();
      const double least = testing::LeastWeight(network, answer->flow_value);
      EXPECT_EQ(answer->termination, Termination::kOptimal);
      EXPECT_NEAR(-answer->log_reliability, least, 1e-8 * least);
      EXPECT_EQ(answer->log_reliability_bound, answer->log_reliability);
    }
  }
}

TEST(SolveTest, SpeaPKeepsItsGuaranteeAndStopsEarly) {
  int early = 0;
  for (int seed = 0; seed < 100; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = Tangle(seed, 9, 24, 20);
    const double best = Solve(network, {kSdba}, Budget())->log_reliability;
    EXPECT_NEAR(Solve(network, {kNwce}, Budget())->log_reliability, best, 1e-8);
    for (const double beta : {0.5, 0.9, 1.0}) {
      const SolveAnswer answer = *Solve(network, {kSpeaP, beta}, Budget());
      EXPECT_GE(answer.log_reliability_bound, best - 1e-8);
      EXPECT_GE(answer.log_reliability, answer.log_reliability_bound + std::log(beta) - 1e-8);
      early += answer.log_reliability < best - 1e-8 ? 1 : 0;
    }
    const SolveAnswer met = *Solve(network, {kSpeaP, {}, best - 0.3}, Budget());
    EXPECT_GE(met.log_reliability, best - 0.3 - 1e-8);
    EXPECT_TRUE(met.warnings.empty());
    const SolveAnswer missed = *Solve(network, {kSpeaP, {}, best / 2}, Budget());
    EXPECT_EQ(missed.termination, Termination::kOptimal);
    EXPECT_EQ(missed.warnings.size(), 1);
  }
  EXPECT_GT(early, 10);
}

// The weights of the states that carry `demand` and hold no other such state, ascending.
std::vector<double> MinimalWeights(const Network& network, Amount demand) {
  std::vector<std::pair<uint64_t, double>> carrying;
  testing::ForEachState(network, [&](const testing::State& state) {
    if (testing::MaxFlowOf(network, state) < demand) return;
    uint64_t up = 0;
    for (const bool works : state.edge_up) up = 2 * up + (works ? 1 : 0);
    for (const bool works : state.node_up) up = 2 * up + (works ? 1 : 0);
    carrying.emplace_back(up, state.weight);
  });
  std::vector<double> weights;
  for (const auto& state : carrying) {
    const auto inside = [&](const auto& other) {
      return other.first != state.first && (other.first & ~state.first) == 0;
    };
    if (std::ranges::none_of(carrying, inside)) weights.push_back(state.second);
  }
  std::ranges::sort(weights);
  return weights;
}

TEST(AlternativesTest, EqualBruteForce) {
  int64_t listed = 0;
  for (int seed = 0; seed < 450; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = SmallNetwork(seed, kExact[seed % 5]);
    const int count = seed % 2 == 0 ? 3 : kMostAlternatives;
    const auto answer =
        Solve(network, {.algorithm = kExact[seed % 5], .alternatives = count}, Budget());
    ASSERT_TRUE(answer.ok()) << answer.status();
    EXPECT_EQ(answer->termination, Termination::kOptimal);
    const std::vector<double> weights = MinimalWeights(network, answer->flow_value);
    ASSERT_EQ(answer->alternatives.size(), std::min<size_t>(count, weights.size()));
    std::set<std::vector<std::vector<int>>> differences;
    for (size_t rank = 0; rank < answer->alternatives.size(); ++rank, ++listed) {
      const Alternative& plan = answer->alternatives[rank];
      EXPECT_TRUE(plan.proven);
      EXPECT_NEAR(-plan.log_reliability, weights[rank], 1e-8 * weights[rank]);
      double weight = -answer->log_reliability;
      std::vector<std::vector<int>> difference;
      for (const auto& [elements, sign] : {std::pair(plan.added, 1), std::pair(plan.dropped, -1)}) {
        for (const EdgeId edge : elements.edges) {
          EXPECT_EQ(plan.flow[Index(edge)] != 0, sign > 0);
          weight += sign * network.edge(edge).chance.weight();
          difference.push_back({0, Index(edge)});
        }
        for (const NodeId node : elements.nodes) {
          weight += sign * network.node(node).chance.weight();
          difference.push_back({1, Index(node)});
        }
      }
      EXPECT_NEAR(weight, weights[rank], 1e-8);
      EXPECT_TRUE(differences.insert(difference).second);
    }
    const SolveAnswer rough = *Solve(network, {kSpeaP, 0.7, {}, count}, Budget());
    ASSERT_EQ(rough.alternatives.size(), answer->alternatives.size());
    for (size_t rank = 0; rank < rough.alternatives.size(); ++rank) {
      EXPECT_GE(rough.alternatives[rank].log_reliability, std::log(0.7) - weights[rank] - 1e-8);
      EXPECT_GE(rough.alternatives[rank].log_reliability_bound, -weights[rank] - 1e-8);
    }
  }
  EXPECT_GT(listed, 1000);
}

TEST(AlternativesTest, StayRightWhenEverySolveIsCutShort) {
  const RegionSolver idle = [](const FlowProblem& problem, double, double, const Budget&,
                               const ProgressSink&) {
    return SearchResult{problem.flow, problem.graph.WeightOf(problem.flow), 0,
                        Termination::kTimeLimit};
  };
  for (int seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = SmallNetwork(seed, kAuto);
    const FlowProblem problem = FlowModel::Create(network, Budget())->problem();
    const std::vector<double> weights = MinimalWeights(network, problem.demand);
    const PlanList list = FindPlans(problem, 4, 0, idle, Budget());
    ASSERT_EQ(list.plans.size(), std::min<size_t>(4, weights.size()));
    for (size_t rank = 0; rank < list.plans.size(); ++rank) {
      EXPECT_NEAR(list.plans[rank].weight, weights[rank], 1e-8);
    }
  }
}

TEST(SolveTest, ALimitLeavesAValidFlowThatIsNotCalledProved) {
  const Network network = Tangle(1, 150, 1500, 40);
  for (const SolveAlgorithm algorithm : kPublished) {
    for (const int alternatives : {0, 3}) {
      SCOPED_TRACE(static_cast<int>(algorithm));
      StopSignal signal;
      const auto stopped = Solve(network, {.algorithm = algorithm, .alternatives = alternatives},
                                 Budget().WithSignal(&signal),
                                 [&](const Progress&) { signal.Stop(Termination::kCancelled); });
      ASSERT_TRUE(stopped.ok()) << stopped.status();
      EXPECT_EQ(stopped->termination, Termination::kCancelled);
      EXPECT_GT(stopped->log_reliability_bound, stopped->log_reliability);
      EXPECT_LT(stopped->log_reliability_bound, 0);

      const auto full = Solve(network, {.algorithm = algorithm, .alternatives = alternatives},
                              Budget::Seconds(20).WithMemory(500));
      ASSERT_TRUE(full.ok()) << full.status();
      EXPECT_EQ(full->termination, Termination::kMemoryLimit);
      ASSERT_EQ(full->warnings.size(), alternatives == 0 ? 1 : 2);
      EXPECT_NE(full->warnings[0].find("limit of 500 bytes"), std::string::npos);
    }
  }
}

TEST(SolveTest, RefusesBadOptionsByName) {
  const Network network = SmallNetwork(0, kAuto);
  const std::pair<SolveOptions, std::string> cases[] = {
      {{kSpeaP, 0.0}, "beta is 0"},
      {{kSpeaP, 90.0}, "beta is 90"},
      {{kSpeaP, std::nan("")}, "beta is"},
      {{kNwce, 0.9}, "only the algorithms spea-p and auto"},
      {{kSpeaP, {}, 0.5}, "target_log_reliability is 0.5"},
      {{.alternatives = -1}, "alternatives is -1"},
      {{.alternatives = 101}, "alternatives is 101"},
      {{kAuto, {}, -1.0, 2}, "cannot be combined"}};
  for (const auto& [options, text] : cases) {
    const absl::Status status = Solve(network, options, Budget()).status();
    EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument);
    EXPECT_NE(status.message().find(text), std::string::npos) << status;
  }
}

}  // namespace
}  // namespace sureflow
