#include "core/adequacy/adequacy.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "core/reliability/confidence.h"
#include "core/reliability/test_support.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

using enum ReliabilityMethod;
using testing::BranchSpec, testing::LoadSpec, testing::UnitSpec, testing::MustCreate;
using testing::HoldsTruth, testing::Tripled;

constexpr std::array kSums = {&AdequacyResult::loss_of_load_hours,
                              &AdequacyResult::loss_of_load_days, &AdequacyResult::unserved_energy};

Periods Hours(int count, double length = 1) {
  Periods periods;
  for (int i = 0; i < count; ++i) {
    periods.names.push_back("h" + std::to_string(i));
    periods.hours.push_back(length);
    periods.load_factors.push_back(0.75 + 0.3 * std::sin(0.9 * i));
  }
  return periods;
}

// Periods of five hours, so that some reach into two days. With `columns`, some edges of each kind
// vary, repeat their values and go out, and so does a bus.
Periods RandomPeriods(const Network& network, uint64_t seed, bool columns) {
  Random random(seed, 3);
  Periods periods = Hours(columns ? 6 : 14, 5);
  for (double& factor : periods.load_factors) factor = random.Below(8) * random.Uniform(0, 0.25);
  for (int e = 0; columns && e < network.num_edges(); ++e) {
    if (!random.Bernoulli(0.25)) continue;
    PeriodColumn& column = periods.columns.emplace_back(PeriodColumn{network.name(EdgeId(e))});
    for (size_t i = 0; i < periods.size(); ++i) {
      column.capacities.push_back(i % 2 == 1 ? column.capacities.back()
                                             : random.Below(4) * random.Uniform(5, 25));
    }
  }
  if (columns && seed % 3 == 0) {
    periods.columns.push_back({.node = "b1", .capacities = std::vector(periods.size(), HUGE_VAL)});
    periods.columns.back().capacities[2] = 0;
  }
  return periods;
}

// One period's state before any fault, and its load.
std::pair<internal::GridState, double> PeriodState(const Network& network, const Periods& periods,
                                                   size_t i) {
  internal::GridState state{.load_factor = periods.load_factors[i]};
  std::vector<double> sizes;
  for (const EdgeSpec& edge : network.spec().edges) sizes.push_back(*edge.capacity);
  for (const PeriodColumn& column : periods.columns) {
    if (column.edge.empty()) {
      if (column.capacities[i] == 0) state.nodes_out.push_back(*network.FindNode(column.node));
      continue;
    }
    const EdgeId edge = *network.FindEdge(column.edge);
    state.capacities.push_back({edge, sizes[Index(edge)] = column.capacities[i]});
  }
  double load = 0;
  for (size_t e = 0; e < sizes.size(); ++e) {
    if (network.spec().edges[e].to == kLoadNode) load += state.load_factor * sizes[e];
  }
  return {state, load};
}

void ExpectEnumeration(const Network& network, const Periods& periods, Physics physics) {
  const AdequacyResult result = ComputeAdequacy(network, periods, physics, {}, {}).value();
  EXPECT_EQ(result.termination, Termination::kOptimal);
  testing::RiskOracle oracle(network, physics);
  std::array<double, 3> sums = {};
  std::vector<double> peaks(3);
  for (size_t i = 0; i < periods.size(); ++i) {
    const auto [state, load] = PeriodState(network, periods, i);
    const testing::GridRisk truth = oracle.RiskOf(load, state);
    if (std::isnan(truth.unreliability)) return;
    EXPECT_NEAR(result.periods[i].load, load, 1e-9);
    EXPECT_TRUE(HoldsTruth(result.periods[i].unreliability, truth.unreliability)) << i;
    EXPECT_TRUE(HoldsTruth(result.periods[i].expected_shortfall, truth.shortfall, 1e-5)) << i;
    sums[0] += 5 * truth.unreliability;
    sums[2] += 5 * truth.shortfall;
    for (const size_t hour : {5 * i, 5 * i + 4}) {
      peaks[hour / 24] = std::max(peaks[hour / 24], truth.unreliability);
    }
  }
  sums[1] = peaks[0] + peaks[1] + peaks[2];
  for (int i = 0; i < 3; ++i)
    EXPECT_TRUE(HoldsTruth(result.*kSums[i], sums[i], i == 2 ? 1e-3 : 1e-12));
}

TEST(AdequacyTest, EveryPhysicsEqualsEnumeration) {
  for (int seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    const bool dependent = seed % 4 != 1;
    const Network network =
        MustCreate(testing::RandomRiskyGrid(seed, dependent ? 2 : 4, dependent));
    const std::array all = {Physics::kDc, Physics::kCopperPlate, Physics::kDc, Physics::kTransport};
    ExpectEnumeration(network, RandomPeriods(network, seed, seed % 2 == 0), all[seed / 2 % 4]);
  }
}

TEST(AdequacyTest, OneStateSettlesAllLoadFactors) {
  for (int seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(testing::RandomRiskyGrid(seed, 3, false));
    Periods periods = Hours(300);
    for (int i = 0; i < 300; ++i) periods.load_factors[i] = i * i / 50'000.0;
    const AdequacyResult shared = ComputeAdequacy(network, periods, Physics::kDc, {}, {}).value();
    // A column that changes nothing but makes each period a chain of its own.
    NetworkSpec spec = network.spec();
    spec.edges.push_back(UnitSpec("idle", "nowhere", 1, 0, 0));
    periods.columns.push_back({"idle", "", periods.load_factors});
    const AdequacyResult apart =
        ComputeAdequacy(MustCreate(spec), periods, Physics::kDc, {}, {}).value();
    for (const auto sum : kSums) EXPECT_NEAR((shared.*sum).value, (apart.*sum).value, 1e-4);
  }
}

// Two areas with a double tie, a spur, and wind in the one that lacks units.
NetworkSpec TwoAreas(double scale) {
  NetworkSpec spec{.edges = {BranchSpec("tie1", "a", "b", 40, 0.1, 0.05 * scale),
                             BranchSpec("tie2", "a", "c", 40, 0.2, 0.05 * scale),
                             BranchSpec("bc", "b", "c", 30, 0.1, 0.05 * scale),
                             BranchSpec("spur", "c", "d", 30, 0.1, 0.004 * scale),
                             UnitSpec("wind", "b", 30, 0, 0.05 * scale), LoadSpec("Da", "a", 30),
                             LoadSpec("Db", "b", 45), LoadSpec("Dc", "c", 25),
                             LoadSpec("Dd", "d", 5)}};
  for (int i = 0; i < 6; ++i) {
    spec.edges.push_back(
        UnitSpec("G" + std::to_string(i), i < 4 ? "a" : "c", 27 - i, 0, 0.06 * scale));
  }
  return spec;
}

Periods Windy(int count) {
  Periods periods = Hours(count);
  PeriodColumn& wind = periods.columns.emplace_back(PeriodColumn{"wind"});
  for (int i = 0; i < count; ++i) wind.capacities.push_back(15 + 15 * std::cos(0.37 * i));
  return periods;
}

// Of 200 intervals, 190 should hold the truth, give or take 3.1.
void ExpectAdequacyCoverage(double scale, const Periods& periods, AdequacyOptions options) {
  const Network network = MustCreate(TwoAreas(scale));
  const AdequacyResult exact = ComputeAdequacy(network, periods, Physics::kDc, {}, {}).value();
  ASSERT_EQ(exact.method, Method::kExact);
  std::array<int, 3> held = {};
  double periods_held = 0;
  for (options.seed = 0; options.seed < 200; ++options.seed) {
    const AdequacyResult result =
        ComputeAdequacy(network, periods, Physics::kDc, options, {}).value();
    ASSERT_EQ(result.method, Method::kSampled);
    ASSERT_EQ(result.termination, Termination::kTargetReached);
    for (int i = 0; i < 3; ++i) held[i] += HoldsTruth(result.*kSums[i], (exact.*kSums[i]).value);
    for (size_t i = 0; i < periods.size(); ++i) {
      periods_held +=
          HoldsTruth(result.periods[i].unreliability, exact.periods[i].unreliability.value);
    }
  }
  EXPECT_GE(std::ranges::min(held), 181);
  EXPECT_LE(held[0], 199);
  EXPECT_GE(periods_held / 200 / static_cast<double>(periods.size()), 0.93);
}

TEST(AdequacyCoverageTest, LoadFactorsAlone) {
  ExpectAdequacyCoverage(2, Hours(48), {.method = kSample, .relative_error = 0.1});
}
TEST(AdequacyCoverageTest, AChainForEachPeriod) {
  ExpectAdequacyCoverage(2, Windy(96), {.method = kSample, .relative_error = 0.2});
}
TEST(AdequacyCoverageTest, RareFailures) {
  ExpectAdequacyCoverage(0.02, Windy(48), {.method = kSample, .relative_error = 0.1});
}
TEST(AdequacyCoverageTest, PlainSamples) {
  ExpectAdequacyCoverage(2, Windy(48), {.method = kPlainSample, .relative_error = 0.2});
}

TEST(AdequacyTest, AJobStoppedAmongThePeriodsStillHoldsTheTruth) {
  const Network network = MustCreate(TwoAreas(2));
  const Periods periods = Windy(240);
  const AdequacyResult exact = ComputeAdequacy(network, periods, Physics::kDc, {}, {}).value();
  std::array<int, 3> held = {};
  for (uint64_t seed = 0; seed < 100; ++seed) {
    StopSignal signal;
    const auto stop = [&](const Progress& progress) {
      if (progress.done > 0) signal.Stop(Termination::kCancelled);
    };
    const AdequacyResult result =
        ComputeAdequacy(network, periods, Physics::kDc, {.seed = seed, .progress = stop},
                        Budget().WithSignal(&signal))
            .value();
    ASSERT_EQ(result.termination, Termination::kCancelled);
    ASSERT_EQ(result.warnings.size(), 1);
    for (int i = 0; i < 3; ++i) held[i] += HoldsTruth(result.*kSums[i], (exact.*kSums[i]).value);
  }
  EXPECT_GE(std::ranges::min(held), 89);
}

TEST(AdequacyTest, BoundsHoldAndThreadsChangeNothing) {
  const Network network = MustCreate(TwoAreas(1));
  for (const Periods& periods : {Hours(100), Windy(100)}) {
    const auto ask = [&](ReliabilityMethod method, int threads) {
      return ComputeAdequacy(network, periods, Physics::kDc, {method, 0.05},
                             Budget().WithThreads(threads))
          .value();
    };
    const AdequacyResult exact = ask(kExact, 2);
    const AdequacyResult bounds = ask(kBounds, 1);
    EXPECT_EQ(bounds.method, Method::kBounds);
    const AdequacyResult one = ask(kSample, 1);
    const AdequacyResult three = ask(kSample, 3);
    for (const auto sum : kSums) {
      EXPECT_TRUE(HoldsTruth(bounds.*sum, (exact.*sum).value));
      EXPECT_EQ((one.*sum).upper, (three.*sum).upper);
    }
  }
}

TEST(AdequacyTest, ManyWindFarmsGiveProvedBoundsOnTheCopperPlate) {
  NetworkSpec spec{.edges = {LoadSpec("D", "a", 150), UnitSpec("G", "a", 60, 0, 0.1)}};
  Periods periods = Hours(4);
  Random random(1);
  for (int i = 0; i < 17; ++i) {
    spec.edges.push_back(UnitSpec("W" + std::to_string(i), "a", 20, 0, 0.1));
    PeriodColumn& column = periods.columns.emplace_back(PeriodColumn{spec.edges.back().id});
    for (int hour = 0; hour < 4; ++hour) column.capacities.push_back(random.Uniform(0, 12));
  }
  const Network network = MustCreate(spec);
  const AdequacyResult exact =
      ComputeAdequacy(network, periods, Physics::kCopperPlate, {}, {}).value();
  EXPECT_EQ(exact.method, Method::kExact);
  const AdequacyResult rounded =
      ComputeAdequacy(network, periods, Physics::kCopperPlate, {}, Budget().WithMemory(4'000'000))
          .value();
  EXPECT_EQ(rounded.method, Method::kBounds);
  EXPECT_EQ(rounded.termination, Termination::kTargetReached);
  for (const auto sum : kSums) EXPECT_TRUE(HoldsTruth(rounded.*sum, (exact.*sum).value));
}

TEST(AdequacyTest, ShardsJoinToTheWhole) {
  const Network network = MustCreate(TwoAreas(1));
  Periods periods = Windy(130);
  periods.hours[30] = 70;  // It joins four days.
  const auto shards_by = [&](ReliabilityMethod method) {
    std::vector<AdequacyResult> shards;
    for (const int index : {2, 0, 1}) {
      shards.push_back(ComputeAdequacy(network, periods, Physics::kDc,
                                       {.method = method, .shard_index = index, .shard_count = 3},
                                       {})
                           .value());
    }
    return shards;
  };
  const auto merge = [&](const std::vector<AdequacyResult>& shards,
                         ReliabilityMethod method = kAuto) {
    return MergeAdequacy(network, periods, Physics::kDc, {.method = method}, shards);
  };
  const AdequacyResult whole = ComputeAdequacy(network, periods, Physics::kDc, {}, {}).value();
  std::vector<AdequacyResult> shards = shards_by(kAuto);
  const AdequacyResult merged = merge(shards).value();
  const AdequacyResult sampled = merge(shards_by(kSample), kSample).value();
  EXPECT_EQ(merged.riskiest, whole.riskiest);
  EXPECT_LE(HalfWidth(sampled.loss_of_load_hours), 0.01 * sampled.loss_of_load_hours.value);
  for (const auto sum : kSums) {
    EXPECT_NEAR((merged.*sum).value, (whole.*sum).value, 1e-9);
    EXPECT_TRUE(HoldsTruth(Tripled(sampled.*sum), (whole.*sum).value));
  }

  EXPECT_TRUE(
      absl::StartsWith(merge(shards, kExact).status().message(), "merge[0] comes from another"));
  shards[2] = shards[0];
  EXPECT_TRUE(absl::StartsWith(merge(shards).status().message(), "merge[2] repeats shard 2"));
  shards.pop_back();
  EXPECT_TRUE(absl::StartsWith(merge(shards).status().message(), "merge holds 2 shards"));
  shards[1].periods[0].position = -1;
  EXPECT_TRUE(absl::StartsWith(merge(shards).status().message(), "merge[1] is damaged"));
}

TEST(AdequacyTest, DaysCountEachTwentyFourHoursFromTheStart) {
  const Network network =
      MustCreate({.edges = {UnitSpec("G", "a", 10, 0, 0.125), LoadSpec("D", "a", 10)}});
  const auto days = [&](std::vector<double> hours) {
    Periods periods{.names = std::vector<std::string>(hours.size(), "p"),
                    .hours = std::move(hours)};
    return ComputeAdequacy(network, periods, Physics::kCopperPlate, {}, {})
               ->loss_of_load_days.value *
           8;
  };
  EXPECT_EQ(days(std::vector(288, 1.0 / 6)), 2);
  EXPECT_EQ(days({25}), 2);
  EXPECT_EQ(days({1, 168, 0, 1}), 8);
  EXPECT_EQ(days({0, 0}), 0);
}

TEST(AdequacyTest, BadInputIsNamed) {
  const auto refusal = [](const NetworkSpec& spec, const Periods& periods,
                          const AdequacyOptions& options = {}) {
    const absl::Status status =
        ComputeAdequacy(MustCreate(spec), periods, Physics::kTransport, options, {}).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status));
    return std::string(status.message());
  };
  Periods half_a_bus = Hours(1);
  half_a_bus.columns.push_back({.node = "a", .capacities = {5}});
  NetworkSpec unlimited = TwoAreas(1);
  unlimited.edges[5].capacity = HUGE_VAL;
  EXPECT_TRUE(refusal(TwoAreas(1), {}).starts_with("there are no periods"));
  EXPECT_TRUE(refusal(TwoAreas(1), half_a_bus).starts_with("the node \"a\" has the capacity 5"));
  EXPECT_TRUE(refusal(unlimited, Hours(1)).starts_with("the load \"Da\" is unlimited"));
  EXPECT_TRUE(refusal(TwoAreas(1), Hours(1), {.relative_error = 0}).starts_with("relative_error"));
  EXPECT_TRUE(
      refusal(testing::SpecOfArcs({{"s", "t", 1, 0.5}}), Hours(1)).starts_with("adequacy needs"));
}

}  // namespace
}  // namespace sureflow
