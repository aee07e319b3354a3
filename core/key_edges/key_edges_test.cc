#include "core/key_edges/key_edges.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/random.h"
#include "core/key_edges/distribution_auto.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

using testing::MustCreate;
using enum KeyEdgeAlgorithm;
using enum KeyEdgeModel;

constexpr std::pair<KeyEdgeModel, KeyEdgeAlgorithm> kMethods[] = {
    {kDistribution, kAuto},    {kDistribution, kScaFdp}, {kDistribution, kScaFea},
    {kDistribution, kKeaaFdp}, {kCapacity, kAuto},       {kCapacity, kBaseFcp},
    {kCapacity, kScaFcp}};

struct Truth {
  Amount flow = 0;
  std::map<KeyEdgeModel, double> log_reliability;
};

// By trying every state, without the edge `lost` unless that is -1.
Truth BruteForce(NetworkSpec spec, int lost) {
  if (lost >= 0) spec.edges[lost].out_of_service = true;
  const Network network = MustCreate(std::move(spec));
  const Amount flow = std::min(testing::MaxFlowOf(network, testing::AllWorking(network)),
                               network.demand().value_or(kUnlimited));
  double failing = 0;
  double carrying = 0;
  double weight = INFINITY;
  testing::ForEachState(network, [&](const testing::State& state) {
    const bool carries = testing::MaxFlowOf(network, state) >= flow;
    (carries ? carrying : failing) += state.probability;
    if (carries) weight = std::min(weight, state.weight);
  });
  const double capacity = failing < 0.5 ? std::log1p(-failing) : std::log(carrying);
  return {flow, {{kDistribution, -weight}, {kCapacity, capacity}}};
}

KeyEdgesResult MustRank(const Network& network, const KeyEdgesOptions& options,
                        const Budget& budget = {}) {
  absl::StatusOr<KeyEdgesResult> result = RankKeyEdges(network, options, budget);
  EXPECT_TRUE(result.ok()) << result.status();
  return std::move(result).value_or(KeyEdgesResult());
}

// Such as "1 e1 A; 2 e2 B; ".
std::string Summary(const Network& network, const std::vector<EdgeLoss>& ranking) {
  std::string text;
  for (const EdgeLoss& loss : ranking) {
    text += std::to_string(loss.rank) + " " + network.name(loss.edge) + " " +
            "ABC"[static_cast<int>(loss.edge_class)] + "; ";
  }
  return text;
}

// Meshed and directed, with several cuts that bind.
NetworkSpec MeshSpec(uint64_t seed, int nodes, int edges) {
  Random random(seed);
  std::vector<testing::ArcSpec> arcs;
  for (int i = 0; i < edges; ++i) {
    const int from = i < nodes - 1 ? i : random.Below(nodes - 1);
    const int to = i < nodes - 1 ? i + 1 : random.Between(1, nodes - 1);
    arcs.push_back({std::to_string(from), std::to_string(to), 1.0 + random.Below(9),
                    random.Uniform(0.5, 0.99)});
  }
  return testing::SpecOfArcs(arcs, "0", std::to_string(nodes - 1));
}

Network ThesisExample() {
  return MustCreate(testing::SpecOfArcs({{"s", "a", 1, 0.5},
                                         {"s", "b", 1, 0.5},
                                         {"a", "b", 1, 0.4},
                                         {"a", "t", 1, 0.8},
                                         {"b", "t", 2, 0.8}}));
}

TEST(KeyEdgesTest, EveryMethodRanksTheThesisExample) {
  const Network network = ThesisExample();
  for (const auto& [model, algorithm] : kMethods) {
    const KeyEdgesResult result = MustRank(network, {.model = model, .algorithm = algorithm});
    EXPECT_EQ(Summary(network, result.ranking), model == kDistribution
                                                    ? "1 e1 A; 1 e2 A; 1 e5 A; 4 e4 B; 5 e3 C; "
                                                    : "1 e1 A; 1 e5 A; 3 e2 A; 4 e4 B; 5 e3 B; ");
    EXPECT_NEAR(std::exp(result.intact.value), model == kDistribution ? 0.16 : 0.176, 1e-12);
    EXPECT_EQ(result.termination,
              algorithm == kKeaaFdp ? Termination::kUnproved : Termination::kOptimal);
  }
}

void ExpectAgreesWithBruteForce(const NetworkSpec& spec, int threads) {
  const Network network = MustCreate(spec);
  const Truth intact = BruteForce(spec, -1);
  std::vector<Truth> truths;
  truths.reserve(network.num_edges());
  for (int edge = 0; edge < network.num_edges(); ++edge) truths.push_back(BruteForce(spec, edge));
  for (const auto& [model, algorithm] : kMethods) {
    SCOPED_TRACE(10 * static_cast<int>(model) + static_cast<int>(algorithm));
    const KeyEdgesResult result =
        MustRank(network, {.model = model, .algorithm = algorithm}, Budget().WithThreads(threads));
    ASSERT_EQ(result.ranking.size(), truths.size());
    for (const EdgeLoss& loss : result.ranking) {
      SCOPED_TRACE(network.name(loss.edge));
      const Truth& truth = truths[Index(loss.edge)];
      const double expected = truth.log_reliability.at(model);
      const double slack = 1e-9 * -expected;
      ASSERT_EQ(loss.flow_after, truth.flow);
      ASSERT_LE(loss.after.lower, expected + slack);
      ASSERT_GE(loss.after.upper, expected - slack);
      const EdgeClass same_flow =
          Tied(expected, intact.log_reliability.at(model)) ? EdgeClass::kC : EdgeClass::kB;
      ASSERT_EQ(loss.edge_class, truth.flow < intact.flow ? EdgeClass::kA : same_flow);
      if (algorithm == kKeaaFdp && loss.edge_class == EdgeClass::kA) continue;
      ASSERT_TRUE(loss.after.exact() && loss.class_proven && loss.rank_proven);
    }
  }
}

TEST(KeyEdgesTest, EveryMethodAgreesWithBruteForceOnTheWholeModel) {
  for (int seed = 0; seed < 400 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    ExpectAgreesWithBruteForce(testing::RandomSmallSpec(seed, 7), 1 + seed % 2);
  }
}

TEST(KeyEdgesTest, EveryMethodAgreesWithBruteForceOnMeshes) {
  for (int seed = 0; seed < 40 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec = MeshSpec(seed, 5, 11);
    for (EdgeSpec& edge : spec.edges) edge.directed = seed % 2 == 0;
    if (seed % 3 == 0) spec.edges[seed % 11].chance = Chance();
    ExpectAgreesWithBruteForce(spec, 1);
  }
}

TEST(KeyEdgesTest, TopAndMergedShardsMatchTheWholeRanking) {
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const Network network =
        MustCreate(seed < 30 ? MeshSpec(seed, 7, 18) : testing::RandomSmallSpec(seed));
    for (const KeyEdgeModel model : {kDistribution, kCapacity}) {
      std::vector<EdgeLoss> expected = MustRank(network, {.model = model}).ranking;
      const int top = 1 + seed % 12;
      expected.resize(std::min<size_t>(top, expected.size()));
      const KeyEdgesResult first = MustRank(network, {.model = model, .top = top});
      EXPECT_EQ(Summary(network, first.ranking), Summary(network, expected));
      EXPECT_EQ(first.termination, Termination::kOptimal);

      std::vector<EdgeLoss> merged;
      for (int index = 0; index < 3; ++index) {
        const KeyEdgesResult shard =
            MustRank(network, {.model = model, .top = top, .shard_index = index, .shard_count = 3});
        merged.insert(merged.end(), shard.ranking.begin(), shard.ranking.end());
      }
      Rank(merged);
      merged.resize(expected.size());
      EXPECT_EQ(Summary(network, merged), Summary(network, expected));
    }
  }
}

TEST(KeyEdgesTest, RanksOnlyTheNamedEdges) {
  const Network network = ThesisExample();
  EXPECT_EQ(Summary(network, MustRank(network, {.edges = {"e3", "e4", "e3"}}).ranking),
            "1 e4 B; 2 e3 C; ");
}

TEST(KeyEdgesTest, ComparesWithAnotherRankingOverTheAEdges) {
  const Network network = ThesisExample();
  EXPECT_EQ(MustRank(network, {.compare_with = {"e3", "e1", "e2", "e4", "e5"}}).similarity, 1);
  const KeyEdgesResult partial = MustRank(network, {.compare_with = {"e5", "e1"}});
  EXPECT_EQ(partial.similarity, 0);
  EXPECT_EQ(partial.warnings.size(), 1);
}

// Whatever a limit lets a method reach must hold, and what it calls proved must be so.
TEST(KeyEdgesTest, BoundsHoldWhenABudgetEndsEarly) {
  const Network network = MustCreate(MeshSpec(5, 9, 30));
  for (const auto& [model, algorithm] : kMethods) {
    std::map<EdgeId, EdgeLoss> exact;
    for (EdgeLoss& loss : MustRank(network, {.model = model}).ranking) exact[loss.edge] = loss;
    for (const double seconds : {3e-4, 3e-3, 0.1}) {
      const Budget limit = Budget::Seconds(seconds).WithMemory(seconds < 0.1 ? 1 << 30 : 2000);
      const auto result = RankKeyEdges(network, {.model = model, .algorithm = algorithm}, limit);
      if (!result.ok()) {
        EXPECT_EQ(result.status().code(), absl::StatusCode::kDeadlineExceeded);
        continue;
      }
      for (const EdgeLoss& loss : result->ranking) {
        const EdgeLoss& truth = exact.at(loss.edge);
        EXPECT_EQ(loss.flow_after, truth.flow_after);
        EXPECT_LE(loss.after.proved_lower(), truth.after.value + 1e-8);
        EXPECT_GE(loss.after.proved_upper(), truth.after.value - 1e-8);
        EXPECT_TRUE(!loss.rank_proven || loss.rank == truth.rank);
        EXPECT_TRUE(!loss.class_proven || loss.edge_class == truth.edge_class);
      }
    }
  }
}

TEST(KeyEdgesTest, AStopAfterTheFlowsLeavesThemExactAndTheRestOpen) {
  const Network network = MustCreate(MeshSpec(1, 40, 200));
  for (const auto& [model, algorithm] : kMethods) {
    StopSignal signal;
    const auto stop = [&](const Progress& progress) {
      if (progress.phase != "flows") signal.Stop(Termination::kShutdown);
    };
    const auto result = RankKeyEdges(network, {.model = model, .algorithm = algorithm},
                                     Budget().WithSignal(&signal), stop);
    ASSERT_TRUE(result.ok());
    EXPECT_EQ(result->termination, Termination::kShutdown);
    ASSERT_EQ(result->ranking.size(), 200);
    EXPECT_FALSE(result->ranking.back().class_proven);
    EXPECT_TRUE(std::isfinite(result->ranking.front().after.value));
  }
}

TEST(KeyEdgesTest, NamesTheLoadsThatAreCutOffAndDoesNotRankLoads) {
  const Network network = MustCreate(testing::SpecOfArcs({{"GEN", "a", 20, 0.9},
                                                          {"a", "b", 9, 0.9},
                                                          {"b", "c", 2, 0.9},
                                                          {"b", "c", 2, 0.9},
                                                          {"a", "LOAD", 1, 1},
                                                          {"b", "LOAD", 2, 1},
                                                          {"c", "LOAD", 3, 1}},
                                                         "GEN", "LOAD"));
  const KeyEdgesResult result = MustRank(network, {});
  ASSERT_EQ(Summary(network, result.ranking), "1 e1 A; 2 e2 A; 3 e3 A; 3 e4 A; ");
  EXPECT_EQ(result.ranking[0].cut_off.count, 3);
  EXPECT_EQ(result.ranking[1].cut_off.largest, (std::vector{EdgeId(6), EdgeId(5)}));
  EXPECT_EQ(result.ranking[1].cut_off.total, 5);
  EXPECT_EQ(result.ranking[2].cut_off.count, 0);
  EXPECT_FALSE(RankKeyEdges(network, {.edges = {"e5"}}, {}).ok());
}

TEST(KeyEdgesTest, AToleranceLeavesBoundsThatAreCloseAndHold) {
  for (int seed = 0; seed < 10; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(MeshSpec(seed, 20, 90));
    std::map<EdgeId, double> exact;
    for (const EdgeLoss& loss : MustRank(network, {}).ranking) exact[loss.edge] = loss.after.value;
    const KeyEdgesResult loose = MustRank(network, {.tolerance = 0.2});
    EXPECT_LE(loose.termination, Termination::kTargetReached);
    for (const EdgeLoss& loss : loose.ranking) {
      EXPECT_LE(loss.after.lower, exact[loss.edge] + 1e-9);
      EXPECT_GE(loss.after.upper, exact[loss.edge] - 1e-9);
      EXPECT_LE(loss.after.upper - loss.after.lower, -0.2 * loss.after.lower + 1e-9);
    }
  }
}

// A ring with two generators, and a load at the end of a spur from each bus.
TEST(KeyEdgesTest, EdgesThatLowerTheFlowGetAFirstBoundThatHolds) {
  std::vector<testing::ArcSpec> arcs = {{"GEN", "0", 60, 0.9}, {"GEN", "3", 60, 0.8}};
  for (int i = 0; i < 6; ++i) {
    const std::string bus = std::to_string(i);
    arcs.push_back({bus, std::to_string((i + 1) % 6), 50, 0.99});
    arcs.push_back({bus, "end" + bus, 50, 0.98});
    arcs.push_back({"end" + bus, "LOAD", 2.0 + i, 1});
  }
  const Network network = MustCreate(testing::SpecOfArcs(arcs, "GEN", "LOAD"));
  const KeyEdgesResult exact = MustRank(network, {});
  std::vector<EdgeLoss> rows = exact.ranking;
  for (EdgeLoss& row : rows) row.after = {};
  const FlowModel model = FlowModel::Create(network, Budget()).value();
  MakeDistributionAuto(model.problem())->BoundLowerFlows(rows, Budget());
  ASSERT_EQ(rows[0].edge_class, EdgeClass::kA);
  for (size_t i = 0; i < rows.size() && rows[i].edge_class == EdgeClass::kA; ++i) {
    EXPECT_LT(rows[i].after.upper, 0);
    EXPECT_GE(rows[i].after.upper, exact.ranking[i].after.value - 1e-12);
  }
}

TEST(KeyEdgesTest, RefusesOptionsThatDoNotFit) {
  const std::pair<KeyEdgesOptions, std::string> cases[] = {
      {{.model = kCapacity, .algorithm = kScaFea}, "sca-fea belongs to the distribution model"},
      {{.model = kDistribution, .algorithm = kBaseFcp}, "base-fcp belongs to the capacity model"},
      {{.top = -1}, "top is -1"},
      {{.tolerance = 1}, "`tolerance` is 1"},
      {{.edges = {"e1", "nope"}}, "edges[1] names"},
      {{.shard_index = 2, .shard_count = 2}, "shard.index is 2"},
      {{.compare_with = {"e1", "e1"}}, "compare_with[1] is"},
      {{.shard_count = 0}, "shard.count is 0"}};
  for (const auto& [options, message] : cases) {
    const absl::Status status = RankKeyEdges(ThesisExample(), options, {}).status();
    EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument);
    EXPECT_NE(status.ToString().find(message), std::string::npos) << status;
  }
}

}  // namespace
}  // namespace sureflow
