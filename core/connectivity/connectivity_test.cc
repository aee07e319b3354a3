#include "core/connectivity/connectivity.h"

#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <utility>

#include "core/connectivity/assess.h"
#include "core/connectivity/factoring.h"
#include "core/connectivity/sampling.h"
#include "core/connectivity/test_support.h"
#include "core/connectivity/tighten.h"
#include "core/testing/connectivity_oracle.h"

namespace sureflow::connectivity {
namespace {

using test_support::Ask;
using test_support::ExpectHolds;
using test_support::Make;
using test_support::RandomMesh;
using test_support::RandomQuestion;
using test_support::RandomSpec;
using testing::ChanceOfSplitting;
using testing::LatticeSpec;
using testing::RingSpec;

TEST(ConnectivityTest, EveryQuestionAgreesWithBruteForce) {
  for (int seed = 0; seed < 1500; ++seed) {
    SCOPED_TRACE(seed);
    const NetworkSpec spec = RandomSpec(seed);
    const auto [question, options] = RandomQuestion(spec, seed);
    const Assessment found = Ask(spec, options).assessment;
    const double truth = ChanceOfSplitting(Make(spec), question);
    ASSERT_EQ(found.method, Method::kExact);
    ASSERT_EQ(found.termination, Termination::kOptimal);
    ASSERT_NEAR(found.unreliability.value, truth, 1e-12);
    ASSERT_NEAR(found.reliability.value, 1 - truth, 1e-12);
  }
}

TEST(ConnectivityTest, ImportanceAgreesWithBruteForce) {
  for (int seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    const NetworkSpec spec = RandomSpec(seed);
    auto [question, options] = RandomQuestion(spec, seed);
    options.precision.importance = true;
    const ConnectivityResult result = Ask(spec, options);
    ASSERT_NEAR(result.assessment.unreliability.value, ChanceOfSplitting(Make(spec), question),
                1e-12);
    ASSERT_EQ(result.importance.size(), spec.edges.size());
    for (const EdgeImportance& item : result.importance) {
      const auto unreliability_at = [&, &question = question](double p) {
        NetworkSpec changed = spec;
        changed.edges[Index(item.edge)].chance = Chance::Working(p);
        changed.edges[Index(item.edge)].out_of_service = false;
        return ChanceOfSplitting(Make(changed), question);
      };
      ASSERT_EQ(item.method, Method::kExact);
      ASSERT_NEAR(item.importance.value, unreliability_at(0) - unreliability_at(1), 1e-12);
    }
  }
}

TEST(ConnectivityTest, EveryThresholdAndMemoryLimitGivesTrueBounds) {
  int inexact = 0;
  for (int seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = Make(RandomMesh(seed));
    const Topology topology = Equipment(network).topology;
    const Core core = Core::AllTerminal(topology);
    const PassLimits limits{std::pow(10, -1 - seed % 4)};
    const Budget budget = Budget().WithMemory(seed % 5 == 0 ? 3000 : 1 << 20);
    const auto expect_bounds = [&](const Pass& pass, double truth) {
      ExpectHolds(Estimate::Between(pass.fails, pass.fails + pass.dropped), truth);
      ExpectHolds(Estimate::Between(pass.works, pass.works + pass.dropped), 1 - truth);
      inexact += pass.dropped > 0;
    };
    expect_bounds(*Eliminate(core, *PlanElimination(core, budget), limits, budget),
                  ChanceOfSplitting(network, {}));
    expect_bounds(*Factor(topology, {.survivors = 3}, limits, budget),
                  ChanceOfSplitting(network, {.survivors = 3}));
  }
  EXPECT_GT(inexact, 100);
}

TEST(ConnectivityTest, TakesLabelsForTerminalsAndTheRoot) {
  NetworkSpec spec = testing::SpecOfLinks(3, {{0, 1}, {1, 2}}, 0.1);
  spec.nodes[0].label = "Abel";
  spec.nodes[1].label = "2";
  EXPECT_NEAR(Ask(spec, {.terminals = {"1"}, .root = "Abel"}).assessment.reliability.value, 0.9,
              1e-15);
  const ConnectivityResult by_id = Ask(spec, {.terminals = {"Abel", "2"}});
  EXPECT_NEAR(by_id.assessment.reliability.value, 0.81, 1e-15);
  EXPECT_EQ(by_id.warnings.size(), 1);
  EXPECT_FALSE(AssessConnectivity(Make(spec), {.terminals = {"0"}, .root = "Abel"}, {}).ok());
}

TEST(ConnectivityTest, ContradictionsAreFaults) {
  const Topology topology = Equipment(Make(RingSpec(4, 0.1))).topology;
  const auto fault = [&](std::vector<Pass> passes) {
    const auto run = [&](PassLimits, const Budget&) {
      const Pass pass = passes.back();
      passes.pop_back();
      return std::optional(pass);
    };
    return Tighten({topology, Chance(), INFINITY, 1, run}, {Approach::kExact}, {}, {}).fault;
  };
  EXPECT_EQ(fault({{0.85, 0.15, 0}, {0.8, 0.1, 0.1}}), "");
  EXPECT_NE(fault({{0.95, 0.05, 0}, {0.8, 0.1, 0.1}}), "");
  EXPECT_NE(fault({{0.9, 0.2, 0.1}}), "");
  EXPECT_NE(fault({{0.5, 0.2, 0}}), "");

  const Assessment sampled{.unreliability = {0.1, 0.094, 0.106}, .samples = 10'000};
  EXPECT_FALSE(internal::SampleRefutes(sampled, Estimate::Between(0, 0.09)));
  EXPECT_TRUE(internal::SampleRefutes(sampled, Estimate::Between(0, 0.07)));
  EXPECT_TRUE(internal::SampleRefutes(sampled, Estimate::Between(0.13, 1)));
}

TEST(ConnectivityTest, TheNotesWorkedValues) {
  const auto reliability = [](NetworkSpec spec) {
    return Ask(std::move(spec)).assessment.reliability.value;
  };
  EXPECT_NEAR(reliability(RingSpec(4, 0.1)), 0.9477, 1e-15);
  EXPECT_NEAR(reliability(RingSpec(4, 0, 0.05)), 0.99500625, 1e-15);
  EXPECT_NEAR(reliability(RingSpec(4, 0.1, 0.05)), 0.918924823125, 1e-15);
  // Failing nodes can raise the reliability.
  EXPECT_NEAR(reliability(testing::SpecOfLinks(3, {{0, 1}, {1, 2}}, 0.5, 0.1)), 0.26325, 1e-15);
  EXPECT_NEAR(reliability(testing::SpecOfLinks(3, {{0, 1}, {1, 2}}, 0.5)), 0.25, 1e-15);
}

TEST(ConnectivityTest, ATinyUnreliabilityKeepsItsDigits) {
  const double q = 1e-9;
  const double truth = 4950 * q * q * (1 - 2.0 / 3 * 98 * q);  // The next term is 1e-15 of this.
  for (const bool importance : {false, true}) {                // With reductions, and without.
    const ConnectivityResult result =
        Ask(RingSpec(100, q), {.precision = {.importance = importance}});
    EXPECT_NEAR(result.assessment.unreliability.value / truth, 1, 1e-12);
  }
}

TEST(ConnectivityTest, BoundsTightenAroundTheExactFigureAndImportance) {
  const Topology topology = Equipment(Make(LatticeSpec(9, 0.01))).topology;
  const Assessment exact =
      Assess(topology, {}, {.approach = Approach::kExact, .importance = true}, {});
  ASSERT_EQ(exact.method, Method::kExact);
  std::vector<Estimate> steps;
  const Assessment rough = Assess(topology, {}, {.relative_error = 0.01, .importance = true}, {},
                                  [&](const Progress& step) { steps.push_back(*step.figure); });
  EXPECT_EQ(rough.method, Method::kBounds);
  EXPECT_EQ(rough.termination, Termination::kTargetReached);
  EXPECT_LE(rough.unreliability.upper, 1.021 * rough.unreliability.lower);
  EXPECT_GE(steps.size(), 2);
  for (const Estimate& step : steps) ExpectHolds(step, exact.unreliability.value);
  for (int link = 0; link < topology.num_links(); ++link) {
    ExpectHolds(rough.importance[link], exact.importance[link].value);
  }
}

TEST(ConnectivityTest, WideNetworksGetBounds) {
  // A complete graph fails almost only by cutting off one node. The sizes span all state widths.
  for (const int nodes : {15, 16, 48}) {
    std::vector<std::pair<int, int>> links;
    for (int a = 0; a < nodes; ++a) {
      for (int b = 0; b < a; ++b) links.emplace_back(a, b);
    }
    const Topology topology = Equipment(Make(testing::SpecOfLinks(nodes, links, 0.001))).topology;
    const Assessment found = Assess(topology, {}, {.dividing_line = 1e-4}, {});
    EXPECT_EQ(found.width, nodes - 1);
    EXPECT_LE(found.unreliability.upper, 1e-4);
    EXPECT_LE(found.unreliability.lower, 1.01 * nodes * std::pow(0.001, nodes - 1));
  }
}

TEST(ConnectivityTest, ArcsBothWaysMatchAnUndirectedEdge) {
  NetworkSpec spec = LatticeSpec(5, 0.2);
  const double undirected = Ask(spec).assessment.unreliability.value;
  for (size_t i = 0, edges = spec.edges.size(); i < edges; ++i) {
    spec.edges[i].directed = true;
    spec.edges.push_back(spec.edges[i]);
    std::swap(spec.edges[i].from, spec.edges[i].to);
  }
  for (const bool importance : {false, true}) {
    const Assessment found =
        Ask(spec, {.root = "7", .precision = {.importance = importance}}).assessment;
    EXPECT_NEAR(found.unreliability.value, undirected, 1e-10);
    EXPECT_EQ(found.rooted_class, RootedClass::kGeneral);
  }
}

TEST(ConnectivityTest, ReportsKongsClasses) {
  const auto class_of = [](int nodes, const std::vector<std::pair<int, int>>& arcs) {
    NetworkSpec spec = testing::SpecOfLinks(nodes, arcs, 0.1);
    for (EdgeSpec& edge : spec.edges) edge.directed = true;
    const Assessment found = Ask(spec, {.root = "0"}).assessment;
    EXPECT_NEAR(found.unreliability.value, ChanceOfSplitting(Make(spec), {.root = 0}), 1e-13);
    return found.rooted_class;
  };
  EXPECT_EQ(class_of(4, {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}), RootedClass::kOrc);
  EXPECT_EQ(class_of(4, {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {1, 0}}), RootedClass::kOrc);
  EXPECT_EQ(class_of(4, {{0, 1}, {2, 0}, {3, 0}, {1, 2}, {2, 3}, {3, 1}}), RootedClass::kIrc);
  EXPECT_EQ(class_of(4, {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {2, 3}, {3, 1}}), RootedClass::kGeneral);
  EXPECT_EQ(class_of(3, {{0, 1}, {2, 1}}), RootedClass::kUnreachable);
}

TEST(ConnectivityTest, ReducesLongPathsBetweenHubs) {
  // Two hubs joined by many paths of two edges: some path is whole, and no middle is cut off.
  const int paths = 20000;
  const double q = 1e-3;
  std::vector<std::pair<int, int>> links;
  for (int i = 0; i < 2 * paths; ++i) links.emplace_back(i % 2, 2 + i / 2);
  const Assessment found = Ask(testing::SpecOfLinks(paths + 2, links, q), {.root = "0"}).assessment;
  EXPECT_EQ(found.rooted_class, RootedClass::kOrc);
  EXPECT_NEAR(found.reliability.value, std::pow(1 - q * q, paths), 1e-10);
}

TEST(ConnectivityTest, SampledIntervalsCoverTheTruth) {
  int runs = 0;
  int covered = 0;
  for (int seed = 0; seed < 400; ++seed) {
    const NetworkSpec spec = RandomMesh(seed);
    auto [question, options] = RandomQuestion(spec, seed);
    const double truth = ChanceOfSplitting(Make(spec), question);
    if (truth < 0.05 || truth > 0.95) continue;
    options.precision = {.approach = Approach::kSample, .relative_error = 0.1, .seed = 1U + seed};
    const Assessment found = Ask(spec, options).assessment;
    ASSERT_EQ(found.method, Method::kSampled);
    ++runs;
    covered += found.unreliability.lower <= truth && truth <= found.unreliability.upper;
    const Assessment threaded = Ask(spec, options, Budget().WithThreads(2)).assessment;
    ASSERT_EQ(threaded.unreliability.value, found.unreliability.value);
  }
  EXPECT_GT(runs, 150);
  EXPECT_GT(covered, 0.9 * runs);
}

TEST(ConnectivityTest, TheMemoryLimitGivesBoundsThenSamples) {
  const NetworkSpec spec = LatticeSpec(8, 0.2);
  const double truth = Ask(spec).assessment.unreliability.value;
  const Budget small = Budget().WithMemory(20'000);
  const Assessment bounds = Ask(spec, {.precision = {Approach::kExact}}, small).assessment;
  EXPECT_EQ(bounds.method, Method::kBounds);
  EXPECT_EQ(bounds.termination, Termination::kMemoryLimit);
  ExpectHolds(bounds.unreliability, truth);
  const Assessment sampled = Ask(spec, {}, small).assessment;
  EXPECT_EQ(sampled.method, Method::kSampled);
  EXPECT_NEAR(sampled.unreliability.value, truth, 0.02 * truth);
}

TEST(ConnectivityTest, AStoppedJobClaimsNothing) {
  StopSignal signal;
  signal.Stop(Termination::kCancelled);
  for (const ConnectivityOptions& options : {ConnectivityOptions{.polynomial = true},
                                             {.root = "0"},
                                             {.survivors = 30},
                                             {.precision = {.importance = true}}}) {
    const Assessment found =
        Ask(LatticeSpec(6, 0.1), options, Budget().WithSignal(&signal)).assessment;
    EXPECT_EQ(found.termination, Termination::kCancelled);
    EXPECT_EQ(found.unreliability.lower, 0);
    EXPECT_EQ(found.unreliability.upper, 1);
  }
}

TEST(ConnectivityTest, ADisconnectedNetworkIsAnAnswer) {
  const ConnectivityResult result = Ask(testing::SpecOfLinks(5, {{0, 1}, {2, 3}, {3, 4}}, 0.1));
  EXPECT_EQ(result.assessment.reliability.upper, 0);
  EXPECT_EQ(result.parts, (std::vector<std::vector<int>>{{2, 3, 4}, {0, 1}}));
}

TEST(ConnectivityTest, AGridIsItsBusesAndBranches) {
  NetworkSpec spec = RingSpec(4, 0.1);
  for (const char* bus : {"0", "2"}) {
    spec.edges.push_back({.from = kGenerationNode, .to = bus});
    spec.edges.push_back({.from = bus, .to = kLoadNode});
  }
  const ConnectivityResult result = Ask(spec, {.precision = {.importance = true}});
  EXPECT_NEAR(result.assessment.reliability.value, 0.9477, 1e-15);
  EXPECT_EQ(result.importance.size(), 4);
  EXPECT_TRUE(result.warnings.empty());
  EXPECT_FALSE(AssessConnectivity(Make(spec), {.root = kGenerationNode}, {}).ok());
}

TEST(ConnectivityTest, BadOptionsAreNamed) {
  const std::vector<std::pair<ConnectivityOptions, std::string>> cases = {
      {{.terminals = {"0", "x"}}, "terminals[1] names"},
      {{.terminals = {"0", "0"}}, "terminals[1] repeats"},
      {{.terminals = {"0"}}, "name a second node"},
      {{.max_delay = -1}, "`max_delay` is -1"},
      {{.max_delay = 1}, "4 of 4 edges have no delay"},
      {{.max_hops = 0}, "max_hops is 0"},
      {{.root = "0", .survivors = 2}, "a question of its own"},
      {{.precision = {.relative_error = NAN}}, "relative_error is"}};
  for (const auto& [options, expected] : cases) {
    const absl::Status status = AssessConnectivity(Make(RingSpec(4, 0.1)), options, {}).status();
    EXPECT_NE(std::string(status.message()).find(expected), std::string::npos) << status;
  }
}

}  // namespace
}  // namespace sureflow::connectivity
