#include "core/reliability/reliability.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "core/base/random.h"
#include "core/reliability/reduction.h"
#include "core/reliability/sampler.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

using enum ReliabilityMethod;
using testing::MustCreate;
using testing::SpecOfArcs;

struct Truth {
  double reliability = 0;
  double unreliability = 0;
  double shortfall = 0;
  std::vector<double> unreliability_if_failed;
  std::vector<double> importance;
};

Truth BruteForce(const Network& network, Amount demand) {
  Truth truth;
  truth.importance.resize(network.num_edges());
  truth.unreliability_if_failed.resize(network.num_edges());
  testing::ForEachState(network, [&](const testing::State& state) {
    const Amount missing = std::max<Amount>(0, demand - testing::MaxFlowOf(network, state));
    (missing > 0 ? truth.unreliability : truth.reliability) += state.probability;
    truth.shortfall += state.probability * static_cast<double>(missing);
    for (int edge = 0; edge < network.num_edges(); ++edge) {
      testing::State without = state;
      without.edge_up[edge] = false;
      if (missing == 0 && testing::MaxFlowOf(network, without) >= demand) continue;
      truth.unreliability_if_failed[edge] += state.probability;
      if (missing == 0)
        truth.importance[edge] += state.probability / network.edges()[edge].chance.up;
    }
  });
  return truth;
}

bool Holds(const Estimate& estimate, double truth) {
  const double rounding = 1e-11 * truth;
  return estimate.lower <= estimate.value && estimate.value <= estimate.upper &&
         estimate.lower - rounding <= truth && truth <= estimate.upper + rounding;
}

struct Case {
  explicit Case(const NetworkSpec& spec)
      : network(MustCreate(spec)), model(*FlowModel::Create(network, {})) {}

  ReliabilityResult Ask(ReliabilityOptions options, const Budget& budget = {}) const {
    options.unmet_demand = model.shortfall();
    return ComputeReliability(model.problem(), options, budget).value();
  }
  Truth Solve() const { return BruteForce(network, model.problem().demand + model.shortfall()); }

  Network network;
  FlowModel model;
};

// A mesh that no rule folds, with edges that fail about `failure` of the time.
NetworkSpec Mesh(int nodes, int edges, double failure, double demand, uint64_t seed = 1) {
  Random random(seed);
  NetworkSpec spec{.sources = {"0"}, .sinks = {std::to_string(nodes / 2)}, .demand = demand};
  for (int i = 0; i < edges; ++i) {
    spec.edges.push_back({.from = std::to_string(i % nodes),
                          .to = std::to_string((i + 1 + i / nodes) % nodes),
                          .capacity = random.Between(2, 6),
                          .chance = Chance::Failing(failure * random.Uniform(0.5, 1.5)),
                          .directed = false});
  }
  return spec;
}

TEST(ReliabilityTest, MatchesTheExampleInLisThesis) {
  const Case li(SpecOfArcs({{"s", "a", 1, 0.5},
                            {"s", "b", 1, 0.5},
                            {"a", "b", 1, 0.4},
                            {"a", "t", 1, 0.8},
                            {"b", "t", 2, 0.8}}));
  const ReliabilityResult result = li.Ask({.judged_links = 5});
  EXPECT_EQ(result.termination, Termination::kOptimal);
  EXPECT_NEAR(result.reliability.value, 0.176, 1e-15);
  EXPECT_EQ(result.links[0].reliability_if_failed.upper, 0);
  EXPECT_NEAR(result.links[2].reliability_if_failed.value, 0.16, 1e-15);
  EXPECT_NEAR(result.links[3].reliability_if_failed.value, 0.08, 1e-15);
}

void ExpectProvedFigures(const Case& example, const Truth& truth, ReliabilityMethod method,
                         int judged_links) {
  const ReliabilityResult result =
      example.Ask({.method = method, .relative_error = 0.1, .judged_links = judged_links});
  if (method != kBounds) {
    EXPECT_EQ(result.termination, Termination::kOptimal);
  }
  EXPECT_TRUE(Holds(result.reliability, truth.reliability));
  EXPECT_TRUE(Holds(result.unreliability, truth.unreliability));
  EXPECT_TRUE(Holds(result.expected_shortfall, truth.shortfall));
  for (int edge = 0; edge < judged_links; ++edge) {
    const LinkFigures& link = result.links[edge];
    const double failed = truth.unreliability_if_failed[edge];
    EXPECT_TRUE(Holds(link.unreliability_if_failed, failed)) << edge;
    EXPECT_TRUE(Holds(link.reliability_if_failed.Complement(), failed) || failed < 1e-4) << edge;
    EXPECT_GE(truth.importance[edge], link.importance.lower - 1e-13) << edge;
    EXPECT_LE(truth.importance[edge], link.importance.upper + 1e-13) << edge;
  }
}

TEST(ReliabilityTest, ProofsAgreeWithBruteForce) {
  for (int seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec =
        seed % 10 == 0 ? Mesh(5, 9, 0.2, 2 + seed % 7, seed) : testing::RandomSmallSpec(seed, 8);
    if (spec.demand && seed % 7 == 0) *spec.demand *= 3;
    const Case example(spec);
    const Truth truth = example.Solve();
    for (const ReliabilityMethod method : {kAuto, kExact, kBounds}) {
      ExpectProvedFigures(example, truth, method, 0);
      ExpectProvedFigures(example, truth, method, example.network.num_edges());
    }
  }
}

TEST(ReliabilityTest, SamplesAgreeWithBruteForce) {
  const auto near = [](const Estimate& estimate, double truth) {
    const double width = estimate.upper - estimate.lower;
    return Holds({estimate.value, estimate.lower - width, estimate.upper + width}, truth);
  };
  for (int seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    const Case example(testing::RandomSmallSpec(seed, 7));
    const Truth truth = example.Solve();
    const int edges = example.network.num_edges();
    const ReliabilityResult result = example.Ask(
        {.method = seed % 3 == 0 ? kPlainSample : kSample, .judged_links = edges, .samples = 2000});
    EXPECT_TRUE(near(result.reliability, truth.reliability));
    EXPECT_TRUE(near(result.unreliability, truth.unreliability));
    EXPECT_TRUE(near(result.expected_shortfall, truth.shortfall));
    for (int edge = 0; edge < edges; ++edge) {
      EXPECT_TRUE(near(result.links[edge].importance, truth.importance[edge])) << edge;
      EXPECT_TRUE(
          near(result.links[edge].unreliability_if_failed, truth.unreliability_if_failed[edge]));
    }
  }
}

// Of 1,000 intervals, 950 should hold the truth, give or take 7. Few counts make them cautious.
void ExpectCoverage(const NetworkSpec& spec, ReliabilityOptions options, int most = 985) {
  const Case example(spec);
  const ReliabilityResult exact = example.Ask({.method = kExact});
  ASSERT_EQ(exact.termination, Termination::kOptimal);
  int unreliability = 0;
  int shortfall = 0;
  for (options.seed = 0; options.seed < 1000; ++options.seed) {
    const ReliabilityResult result = example.Ask(options);
    ASSERT_EQ(result.method, Method::kSampled);
    ASSERT_LT(result.unreliability.lower, result.unreliability.upper);
    unreliability += Holds(result.unreliability, exact.unreliability.value) ? 1 : 0;
    shortfall += Holds(result.expected_shortfall, exact.expected_shortfall.value) ? 1 : 0;
  }
  ::testing::Test::RecordProperty("unreliability_held", unreliability);
  ::testing::Test::RecordProperty("shortfall_held", shortfall);
  EXPECT_GE(unreliability, 930);
  EXPECT_LE(unreliability, most);
  EXPECT_GE(shortfall, 930);
}

TEST(CoverageTest, CommonFailures) {
  ExpectCoverage(Mesh(6, 12, 0.25, 6), {.method = kSample, .samples = 500});
}
TEST(CoverageTest, RareFailures) {
  ExpectCoverage(Mesh(6, 12, 1e-4, 5), {.method = kSample, .samples = 500});
}
TEST(CoverageTest, RareHeavyLosses) {
  // Two areas of six units each, with a weak tie between them.
  NetworkSpec spec = SpecOfArcs({{"a", "t", 20, 1}, {"b", "t", 20, 1}, {"a", "b", 3, 0.99}});
  spec.demand = 33;
  for (int i = 0; i < 12; ++i) {
    spec.edges.push_back({"", "s", i % 2 == 0 ? "a" : "b", 3 + i % 4, Chance::Failing(0.02)});
  }
  const Case example(spec);
  const ReliabilityResult exact = example.Ask({.method = kExact});
  const Reduction reduction = Reduction::Create(example.model.problem(), 0, {1000, 1}, {}).value();
  const std::optional<HeavyLosses> heavy = HeavyLosses::Find(reduction.problem(), {});
  ASSERT_TRUE(heavy.has_value());
  EXPECT_LT(heavy->chance().down, 1e-2);
  EXPECT_GE(heavy->most_shortfall(), exact.expected_shortfall.value);
  const SamplingDesign design(reduction.problem(), CutSet(), heavy);
  int held = 0;
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    SampleTally tally;
    Sampler(design, {.seed = seed}, {}).Run(0, 200, tally);
    held += Holds(design.Conclude(tally).unreliability, exact.unreliability.value) ? 1 : 0;
  }
  ::testing::Test::RecordProperty("unreliability_held", held);
  EXPECT_GE(held, 930);
  EXPECT_LE(held, 985);
}
TEST(CoverageTest, StoppingAtTheRelativeError) {
  ExpectCoverage(Mesh(5, 10, 0.4, 6), {.method = kPlainSample, .relative_error = 0.1});
}
TEST(CoverageTest, PlainSamplesThatSeeFewFailuresOrNone) {
  ExpectCoverage(Mesh(6, 12, 0.01, 7), {.method = kPlainSample, .samples = 500}, 1000);
}

TEST(ReliabilityTest, ConvolvesManyUnitsAndKeepsTheDigitsOfATinyUnreliability) {
  std::vector<testing::ArcSpec> arcs(300, {"s", "bus", 1, 0.5});
  arcs.push_back({"bus", "t", 2, 1});
  const ReliabilityResult result = Case(SpecOfArcs(arcs)).Ask({.judged_links = 301});
  EXPECT_EQ(result.termination, Termination::kOptimal);
  EXPECT_NEAR(std::ldexp(result.unreliability.value, 300), 301, 1e-9);
  EXPECT_NEAR(std::ldexp(result.expected_shortfall.value, 300), 302, 1e-9);
  EXPECT_NEAR(std::ldexp(result.links[7].importance.value, 299), 299, 1e-9);
}

TEST(ReliabilityTest, ProvesBoundsWhereFailuresAreRare) {
  const Case example(Mesh(14, 42, 1e-4, 12));
  const ReliabilityResult result = example.Ask({.method = kBounds});
  EXPECT_EQ(result.method, Method::kBounds);
  EXPECT_EQ(result.termination, Termination::kTargetReached);
  EXPECT_LT(result.unreliability.upper, 1e-6);
  EXPECT_LT(result.unreliability.upper, 1.021 * result.unreliability.lower);
  EXPECT_NEAR(example.Ask({}).unreliability.value / result.unreliability.value, 1, 0.03);
}

TEST(ReliabilityTest, AnExactRunOutOfTimeGivesBoundsThatHoldASampledFigure) {
  const Case example(Mesh(60, 240, 0.2, 20));
  const ReliabilityResult sampled = example.Ask({.relative_error = 0.05});
  EXPECT_EQ(sampled.method, Method::kSampled);
  for (const double seconds : {0.0, 0.03}) {
    const ReliabilityResult result = example.Ask({.method = kExact}, Budget::Seconds(seconds));
    EXPECT_EQ(result.termination, Termination::kTimeLimit);
    EXPECT_EQ(result.method, Method::kBounds);
    EXPECT_TRUE(Holds(result.unreliability, sampled.unreliability.value));
    EXPECT_TRUE(Holds(result.expected_shortfall, sampled.expected_shortfall.value));
  }
}

TEST(ReliabilityTest, SamplingEndsAtOnceIfNothingCanFail) {
  for (const NetworkSpec& spec : {Mesh(5, 9, 0, 3), Mesh(5, 9, 0.2, 0)}) {
    const ReliabilityResult result = Case(spec).Ask({.method = kSample}, Budget::Seconds(5));
    EXPECT_EQ(result.termination, Termination::kOptimal);
    EXPECT_EQ(result.unreliability.upper, 0);
  }
}

TEST(ReliabilityTest, ThreadsAndShardsChangeNothing) {
  const Case example(Mesh(20, 60, 0.15, 12));
  ReliabilityOptions options{.judged_links = 60, .seed = 5, .samples = 3001};
  const ReliabilityResult whole = example.Ask(options);
  EXPECT_EQ(example.Ask(options, Budget().WithThreads(3)).tally, whole.tally);

  options.shard_count = 4;
  ReliabilityOptions merge = options;
  for (const int index : {2, 0, 3, 1}) {
    options.shard_index = index;
    merge.shards.push_back(example.Ask(options).tally.value());
  }
  const ReliabilityResult merged = example.Ask(merge);
  EXPECT_EQ(merged.tally, whole.tally);
  EXPECT_EQ(merged.termination, whole.termination);
  EXPECT_EQ(merged.unreliability.upper, whole.unreliability.upper);
  EXPECT_EQ(merged.expected_shortfall.lower, whole.expected_shortfall.lower);

  const auto refusal = [&](const ReliabilityOptions& wrong) {
    return std::string(ComputeReliability(example.model.problem(), wrong, {}).status().message());
  };
  ReliabilityOptions wrong = merge;
  wrong.seed = 6;
  EXPECT_TRUE(refusal(wrong).starts_with("merge[0] comes from another run"));
  wrong = merge;
  wrong.shards[1] = wrong.shards[0];
  EXPECT_TRUE(refusal(wrong).starts_with("merge[1] repeats shard 2"));
  wrong = merge;
  wrong.shards[2].decisive_up.pop_back();
  EXPECT_TRUE(refusal(wrong).starts_with("merge[2] holds impossible counts"));
}

TEST(ReliabilityTest, RefusesOptionsThatContradictEachOther) {
  const Case example(Mesh(5, 9, 0.2, 3));
  for (const ReliabilityOptions& options :
       std::vector<ReliabilityOptions>{{.relative_error = 0},
                                       {.relative_error = std::nan("")},
                                       {.samples = -1},
                                       {.method = kExact, .samples = 10},
                                       {.shard_count = 2},
                                       {.samples = 10, .shard_index = 2, .shard_count = 2}}) {
    EXPECT_TRUE(
        absl::IsInvalidArgument(ComputeReliability(example.model.problem(), options, {}).status()));
  }
}

}  // namespace
}  // namespace sureflow
