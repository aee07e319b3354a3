// Groups and partial states under transport, and the rankings that samples support.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "core/reliability/proof.h"
#include "core/reliability/ranking.h"
#include "core/reliability/reliability.h"
#include "core/reliability/sampler.h"
#include "core/reliability/test_support.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

using enum ReliabilityMethod;
using testing::HoldsTruth, testing::MustCreate, testing::Tripled;

NetworkReliability ByTransport(const Network& network, const ReliabilityOptions& options) {
  return ComputeReliability(network, Physics::kTransport, options, {}).value();
}

struct DependentTruth {
  double unreliability = 0;
  double shortfall = 0;
  std::vector<double> if_failed;  // The unreliability without each edge, and then each group.
};

DependentTruth EnumerateDependent(const Network& network, double demand) {
  DependentTruth truth{.if_failed =
                           std::vector<double>(network.num_edges() + network.num_groups())};
  const auto missing = [&](const testing::State& state) {
    const double gap = demand - network.scale().ToValue(testing::MaxFlowOf(network, state));
    return gap > 1e-9 ? gap : 0;
  };
  testing::ForEachState(network, [&](const testing::State& state) {
    truth.unreliability += missing(state) > 0 ? state.probability : 0;
    truth.shortfall += state.probability * missing(state);
    for (int i = 0; i < truth.if_failed.size(); ++i) {
      testing::State without = state;
      if (i < network.num_edges()) {
        without.edge_up[i] = false;
      } else {
        testing::Strike(network, GroupId(i - network.num_edges()), without);
      }
      truth.if_failed[i] += missing(without) > 0 ? state.probability : 0;
    }
  });
  return truth;
}

TEST(DependentTest, EveryMethodAgreesWithBruteForce) {
  for (int seed = 0; seed < 250; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(testing::RandomDependentSpec(seed, 5));
    const DependentTruth truth = EnumerateDependent(network, ByTransport(network, {}).demand);
    for (const ReliabilityMethod method : {kAuto, kExact, seed % 2 == 0 ? kSample : kPlainSample}) {
      const bool sampled = method != kAuto && method != kExact;
      const NetworkReliability result = ByTransport(
          network,
          {.method = method, .samples = sampled ? 1000 : 0, .importance = method != kExact});
      const auto holds = [&](const Estimate& figure, double value) {
        return HoldsTruth(sampled ? Tripled(figure) : figure, value);
      };
      EXPECT_TRUE(sampled || result.termination == Termination::kOptimal);
      EXPECT_TRUE(holds(result.unreliability, truth.unreliability));
      EXPECT_TRUE(holds(result.expected_shortfall, truth.shortfall));
      for (int i = 0; method != kExact && i < truth.if_failed.size(); ++i) {
        const int group = i - network.num_edges();
        const LinkFigures& link = result.links[group < 0 ? i : i + result.judged_nodes.size()];
        const double up =
            (group < 0 ? network.edges()[i].chance : network.groups()[group].chance).up;
        EXPECT_TRUE(holds(link.unreliability_if_failed, truth.if_failed[i])) << i;
        EXPECT_TRUE(
            holds(link.importance, up > 0 ? (truth.if_failed[i] - truth.unreliability) / up : 0))
            << i;
      }
    }
  }
}

TEST(DependentTest, DoubleCircuitsFoldAwayHoweverManyThereAre) {
  NetworkSpec spec{.sources = {"0"}, .sinks = {"2000"}, .demand = 1};
  for (int i = 0; i < 2000; ++i) {
    GroupSpec& tower = spec.groups.emplace_back(GroupSpec{.id = "T" + std::to_string(i)});
    tower.chance = Chance::Failing(1e-4);
    for (const char* circuit : {"a", "b"}) {
      tower.edges.push_back(circuit + std::to_string(i));
      spec.edges.push_back({tower.edges.back(), std::to_string(i), std::to_string(i + 1), 1,
                            Chance::Failing(0.01), false});
    }
  }
  const NetworkReliability result = ByTransport(MustCreate(spec), {.importance = true});
  EXPECT_EQ(result.termination, Termination::kOptimal);
  EXPECT_LE(result.intervals, 2);
  EXPECT_NEAR(result.reliability.value, std::pow(1 - 1e-4, 4000), 1e-12);
  EXPECT_NEAR(result.links.back().importance.value, std::pow(1 - 1e-4, 3999), 1e-12);
}

TEST(DependentTest, HeavyLossesCountWhatAGroupTakesOut) {
  LevelProblem problem{.top = {.sink = 1, .demand = 8}};
  std::vector<Link> links(12, {0, 1, 1});
  problem.tables.assign(12, LevelTable(std::vector<Level>{{0, 0.01}, {1, 0.99}}));
  links.push_back({0, 0, kLargestTotal});
  problem.tables.emplace_back(std::vector<Level>{{0, 0.001}, {kLargestTotal, 0.999}});
  problem.groups[12] = {0, 1, 2, 3, 4};
  problem.top.graph = FlowGraph(2, links);
  problem.top.flow = {1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0};
  const std::optional<HeavyLosses> heavy = HeavyLosses::Find(problem, {});
  ASSERT_TRUE(heavy.has_value());
  EXPECT_GE(heavy->chance().down, 0.001);
  const SamplingDesign design(problem, CutSet(), heavy);
  SampleTally tally;
  Sampler(design, {}, {}).Run(0, 500, tally);
  EXPECT_TRUE(HoldsTruth(Tripled(design.Conclude(tally).unreliability),
                         WalkLevels(problem, {}, {}).masses.failing));
}

// Many stages of three edges in parallel, of which one is enough. Most edges matter about equally
// little, so a few samples single some out by chance. A few stages are weak, and one is a bridge.
NetworkSpec Stages() {
  NetworkSpec spec{.sources = {"0"}, .sinks = {"61"}, .demand = 1};
  for (int stage = 0; stage <= 60; ++stage) {
    for (int i = 0; i < (stage == 60 ? 1 : stage % 15 == 0 ? 2 : 3); ++i) {
      spec.edges.push_back({"", std::to_string(stage), std::to_string(stage + 1), 1,
                            Chance::Failing(stage % 15 == 0 ? 0.2 : 0.1)});
    }
  }
  return spec;
}

TEST(NoiseTest, TheRowsThatStandOutHoldTheTruth) {
  const Network network = MustCreate(Stages());
  const NetworkReliability exact = ByTransport(network, {.importance = true});
  ASSERT_EQ(exact.link_method, Method::kExact);
  for (const int samples : {17, 120}) {
    double listed = 0;
    double listed_held = 0;
    double hit_but_noise = 0;
    double held = 0;
    constexpr int kRuns = 40;
    for (uint64_t seed = 0; seed < kRuns; ++seed) {
      const NetworkReliability result = ByTransport(
          network, {.method = kPlainSample, .seed = seed, .samples = samples, .importance = true});
      EXPECT_EQ(result.tally->link_samples, samples);
      for (size_t i = 0; i < exact.links.size(); ++i) {
        const LinkFigures& link = result.links[i];
        const double holds = HoldsTruth(link.gain, exact.links[i].gain.value) ? 1 : 0;
        held += holds;
        listed += link.stands_out ? 1 : 0;
        listed_held += link.stands_out ? holds : 0;
        hit_but_noise += !link.stands_out && link.gain.value > 0 ? 1 : 0;
      }
      EXPECT_TRUE(
          result.links[RankByGain(result.links, 0, network.num_edges())[0].link].stands_out);
    }
    EXPECT_GT(listed, 4 * kRuns);
    EXPECT_GT(hit_but_noise, 20 * kRuns);
    EXPECT_GE(listed_held / listed, 0.95);
    EXPECT_GE(held / kRuns / network.num_edges(), 0.95);
  }
}

TEST(NoiseTest, NegativeGainsRankLast) {
  const std::vector<LinkFigures> links = {{.gain = Estimate::Exactly(-0.2)},
                                          {.gain = Estimate::Between(0, 0.9), .stands_out = false},
                                          {.gain = Estimate::Exactly(0.1)}};
  std::vector<int> order;
  for (const RankedLink& item : RankByGain(links, 0, 3)) order.push_back(item.link);
  EXPECT_EQ(order, (std::vector{2, 1, 0}));
}

TEST(TightenTest, AContradictionBeyondRoundingIsInternal) {
  Estimate known = Estimate::Between(0.2, 0.3);
  EXPECT_TRUE(absl::IsInternal(internal::Tighten(known, 0.31, 0.1)));
  EXPECT_TRUE(absl::IsInternal(internal::Tighten(known, 0.1, 0.09)));
  EXPECT_TRUE(internal::Tighten(known, 0.3 + 1e-15, 0.1).ok());
  EXPECT_LT(known.lower, known.upper);
  Estimate exact = Estimate::Exactly(1e-20);
  EXPECT_TRUE(absl::IsInternal(internal::Tighten(exact, 2e-20, 0)));
}

TEST(TightenTest, AProofReportsAWalkThatContradictsIt) {
  const FlowModel model =
      FlowModel::Create(MustCreate(testing::SpecOfArcs({{"s", "t", 1, 0.9}})), {}).value();
  const Reduction reduction = Reduction::Create(model.problem(), 0, {1000, 1}, {}).value();
  Proof proof(model.problem(), reduction, 0);
  proof.Accept(WalkLevels(reduction.problem(), {}, {}), {});
  EXPECT_TRUE(proof.status().ok());
  proof.Accept(Walk{.masses = {0.8, 0.2}, .least_shortfall = 0.1}, {});
  EXPECT_TRUE(absl::IsInternal(proof.status()));
}

}  // namespace
}  // namespace sureflow
