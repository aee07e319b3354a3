#include "core/reliability/grid/grid_reliability.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "core/reliability/confidence.h"
#include "core/reliability/test_support.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

using enum ReliabilityMethod;
using testing::BranchSpec, testing::LoadSpec, testing::UnitSpec, testing::MustCreate;
using testing::GridRisk, testing::RiskOracle, testing::RandomRiskyGrid;
using testing::HoldsTruth, testing::Tripled;

NetworkReliability Ask(const Network& network, Physics physics, const ReliabilityOptions& options,
                       const Budget& budget = {}) {
  return ComputeReliability(network, physics, options, budget).value();
}

// The state that takes out each element of `result.links`, and that element's chance.
std::vector<std::pair<internal::GridState, Chance>> LossesOf(const Network& network,
                                                             const NetworkReliability& result) {
  std::vector<std::pair<internal::GridState, Chance>> losses;
  for (int e = 0; e < network.num_edges(); ++e) {
    losses.push_back({{.edges_out = {EdgeId(e)}}, network.edges()[e].chance});
  }
  for (const NodeId node : result.judged_nodes) {
    losses.push_back({{.nodes_out = {node}}, network.node(node).chance});
  }
  for (const Group& group : network.groups()) {
    losses.emplace_back(internal::GridState(), group.chance).first.TakeOut(group);
  }
  return losses;
}

// Returns how many elements do more harm than good.
int ExpectExactFigures(const Network& network, Physics physics) {
  const NetworkReliability result = Ask(network, physics, {.importance = true});
  RiskOracle oracle(network, physics);
  const GridRisk truth = oracle.RiskOf(result.demand);
  if (std::isnan(truth.unreliability)) return 0;
  EXPECT_EQ(result.termination, Termination::kOptimal);
  EXPECT_TRUE(HoldsTruth(result.unreliability, truth.unreliability));
  EXPECT_TRUE(HoldsTruth(result.reliability, 1 - truth.unreliability));
  EXPECT_TRUE(HoldsTruth(result.expected_shortfall, truth.shortfall, 1e-5));
  const auto losses = LossesOf(network, result);
  EXPECT_EQ(result.links.size(), losses.size());
  int harmful = 0;
  for (size_t i = 0; i < losses.size(); ++i) {
    const auto& [loss, chance] = losses[i];
    const double failed = oracle.RiskOf(result.demand, loss).unreliability;
    if (std::isnan(failed)) continue;
    const double importance = chance.up == 0 ? 0 : (failed - truth.unreliability) / chance.up;
    EXPECT_TRUE(HoldsTruth(result.links[i].unreliability_if_failed, failed)) << i;
    EXPECT_TRUE(HoldsTruth(result.links[i].importance, importance)) << i;
    harmful += importance < -1e-9 ? 1 : 0;
  }
  return harmful;
}

TEST(GridReliabilityTest, EveryPhysicsEqualsEnumeration) {
  int harmful = 0;
  for (int seed = 0; seed < 48; ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec = RandomRiskyGrid(seed, seed % 3 == 0 ? 5 : 2, seed % 3 != 0);
    if (seed % 2 == 0) spec.demand = 10 + seed;
    const Network network = MustCreate(spec);
    harmful += ExpectExactFigures(network, Physics::kDc);
    EXPECT_EQ(ExpectExactFigures(network, Physics::kCopperPlate), 0);
    if (seed % 4 < 2) ExpectExactFigures(network, Physics::kTransport);
  }
  EXPECT_GT(harmful, 5);
}

TEST(GridReliabilityTest, CausesAreWhatEachPhysicsAdds) {
  int with_loop_flow = 0;
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec = RandomRiskyGrid(seed, 5, false);
    spec.demand = Ask(MustCreate(spec), Physics::kDc, {}).demand;
    const Network network = MustCreate(spec);
    const NetworkReliability dc = Ask(network, Physics::kDc, {});
    const NetworkReliability transport = Ask(network, Physics::kTransport, {});
    ASSERT_EQ(dc.causes.size(), 3);
    ASSERT_EQ(transport.causes.size(), 2);
    GridRisk before;
    int cause = 0;
    for (const Physics physics : {Physics::kCopperPlate, Physics::kTransport, Physics::kDc}) {
      const GridRisk risk = RiskOracle(network, physics).RiskOf(dc.demand);
      if (std::isnan(risk.unreliability)) break;
      const RiskPart& part = dc.causes[cause];
      EXPECT_EQ(part.method, Method::kExact);
      EXPECT_NEAR(part.unreliability.value, risk.unreliability - before.unreliability, 1e-12);
      EXPECT_NEAR(part.expected_shortfall.value, risk.shortfall - before.shortfall, 1e-5);
      if (cause < 2) {
        EXPECT_NEAR(transport.causes[cause].unreliability.value, part.unreliability.value, 1e-12);
      }
      before = risk;
      ++cause;
    }
    with_loop_flow += dc.causes[2].unreliability.value > 0 ? 1 : 0;
  }
  EXPECT_GT(with_loop_flow, 5);
}

// Two lines of equal reactance, rated 100 and 10, carry 20 together and 100 without the weak one.
NetworkSpec UnequalTwins(double demand) {
  return {.edges = {UnitSpec("G", "a", 100, 0, 0), BranchSpec("strong", "a", "b", 100, 0.1, 0.1),
                    BranchSpec("weak", "a", "b", 10, 0.1, 0.2), LoadSpec("D", "b", 100)},
          .demand = demand};
}

TEST(GridReliabilityTest, ADemandAboveTheIntactFigureIsMetWhereAFailureHelps) {
  const NetworkReliability result =
      Ask(MustCreate(UnequalTwins(50)), Physics::kDc, {.importance = true});
  EXPECT_NEAR(result.reliability.value, 0.9 * 0.2, 1e-15);
  EXPECT_NEAR(result.links[2].importance.value, -0.9, 1e-15);
  ASSERT_EQ(result.binding.size(), 1);
  EXPECT_EQ(result.binding[0].edge, EdgeId(2));
  EXPECT_NEAR(result.binding[0].probability.value, 0.8, 1e-15);
  ASSERT_EQ(result.warnings.size(), 1);
  EXPECT_NE(result.warnings[0].find("a failure helps"), std::string::npos);
}

TEST(GridReliabilityTest, ABaseStateStaysInForce) {
  const Network network = MustCreate(UnequalTwins(50));
  const auto model = internal::ServedModel::Create(network, Physics::kDc, {}).value();
  const auto result =
      internal::ComputeGridReliability(*model, {100, {.edges_out = {EdgeId(2)}}}, {}, {});
  EXPECT_NEAR(result->reliability.value, 0.9, 1e-15);
}

TEST(GridReliabilityTest, SamplesAndBoundsAgreeWithTheExactFigures) {
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(RandomRiskyGrid(seed, 8, seed % 2 == 0));
    const Physics physics = seed % 5 == 1 ? Physics::kCopperPlate : Physics::kDc;
    const NetworkReliability exact = Ask(network, physics, {.importance = true});
    const ReliabilityMethod method = std::array{kSample, kPlainSample, kBounds}[seed % 3];
    const NetworkReliability result = Ask(network, physics,
                                          {.method = method,
                                           .relative_error = 0.2,
                                           .samples = method == kBounds ? 0 : 600,
                                           .importance = true});
    const auto expect_near = [&](const Estimate& found, const Estimate& truth) {
      EXPECT_TRUE(HoldsTruth(method == kBounds ? found : Tripled(found), truth.value, 1e-6))
          << found.lower << " to " << found.upper << " misses " << truth.value;
    };
    expect_near(result.unreliability, exact.unreliability);
    expect_near(result.reliability, exact.reliability);
    expect_near(result.expected_shortfall, exact.expected_shortfall);
    for (size_t i = 0; i < exact.links.size(); ++i) {
      expect_near(result.links[i].importance, exact.links[i].importance);
      expect_near(result.links[i].unreliability_if_failed, exact.links[i].unreliability_if_failed);
    }
    for (size_t i = 0; i < exact.causes.size(); ++i) {
      expect_near(result.causes[i].unreliability, exact.causes[i].unreliability);
      expect_near(result.causes[i].expected_shortfall, exact.causes[i].expected_shortfall);
    }
  }
}

// A ring with chords, a radial load and a shared tower, on which each cause has its part.
NetworkSpec RingGrid(double scale) {
  NetworkSpec spec;
  const auto bus = [](int i) { return "b" + std::to_string(i); };
  for (int i = 0; i < 8; ++i) {
    spec.edges.push_back(BranchSpec("L" + std::to_string(i), bus(i % 6), bus((i + 1 + i / 6) % 6),
                                    36 + 7 * (i % 3), 0.1 + 0.12 * (i % 4), 0.04 * scale));
  }
  spec.edges.push_back(BranchSpec("spur", bus(5), bus(6), 20, 0.1, 0.01 * scale));
  for (int i = 0; i < 4; ++i) {
    spec.edges.push_back(UnitSpec("G" + std::to_string(i), bus(i % 2 * 3), 52.5, 0, 0.08 * scale));
  }
  for (const int i : {1, 2, 4, 5}) spec.edges.push_back(LoadSpec("D" + bus(i), bus(i), 30));
  spec.edges.push_back(LoadSpec("far", bus(6), 5));
  spec.groups.push_back({"tower", {"L0", "L6"}, {}, Chance::Failing(0.01 * scale)});
  return spec;
}

// Of 400 intervals, 380 should hold the truth, give or take 4.4.
void ExpectGridCoverage(double scale, ReliabilityOptions options, int most = 397) {
  const Network network = MustCreate(RingGrid(scale));
  const NetworkReliability exact = Ask(network, Physics::kDc, {});
  ASSERT_EQ(exact.termination, Termination::kOptimal);
  ASSERT_GT(exact.causes[2].unreliability.value, 0);
  std::array<int, 3> held = {};
  for (options.seed = 0; options.seed < 400; ++options.seed) {
    const NetworkReliability result = Ask(network, Physics::kDc, options);
    ASSERT_EQ(result.method, Method::kSampled);
    held[0] += HoldsTruth(result.unreliability, exact.unreliability.value, 0) ? 1 : 0;
    held[1] += HoldsTruth(result.expected_shortfall, exact.expected_shortfall.value, 0) ? 1 : 0;
    held[2] += HoldsTruth(result.causes[2].unreliability, exact.causes[2].unreliability.value, 0);
  }
  EXPECT_GE(std::ranges::min(held), 367);
  EXPECT_LE(held[0], most);
}

TEST(GridCoverageTest, CommonFailures) { ExpectGridCoverage(4, {.samples = 300}); }
TEST(GridCoverageTest, RareFailures) { ExpectGridCoverage(0.01, {.samples = 100}, 400); }
TEST(GridCoverageTest, StoppingAtTheRelativeError) {
  ExpectGridCoverage(3, {.method = kSample, .relative_error = 0.02});
}
TEST(GridCoverageTest, PlainSamplesThatSeeFewFailures) {
  ExpectGridCoverage(0.03, {.method = kPlainSample, .samples = 300}, 400);
}

TEST(GridReliabilityTest, ThreadsAndShardsChangeNothing) {
  const Network network = MustCreate(RingGrid(2));
  ReliabilityOptions options{.seed = 3, .samples = 1501, .importance = true};
  const NetworkReliability whole = Ask(network, Physics::kDc, options);
  EXPECT_GT(whole.tally->causes[1].failures, 0);
  EXPECT_EQ(Ask(network, Physics::kDc, options, Budget().WithThreads(3)).tally, whole.tally);
  options.shard_count = 3;
  ReliabilityOptions merge = options;
  for (const int index : {2, 0, 1}) {
    options.shard_index = index;
    merge.shards.push_back(*Ask(network, Physics::kDc, options).tally);
  }
  const NetworkReliability merged = Ask(network, Physics::kDc, merge);
  EXPECT_EQ(merged.tally, whole.tally);
  EXPECT_EQ(merged.causes[2].unreliability.upper, whole.causes[2].unreliability.upper);
  EXPECT_TRUE(absl::IsInvalidArgument(
      ComputeReliability(network, Physics::kTransport, merge, {}).status()));
  merge.shards[1].causes.pop_back();
  EXPECT_TRUE(
      absl::IsInvalidArgument(ComputeReliability(network, Physics::kDc, merge, {}).status()));
}

// Units on one bus, with capacities of `decimals` places, and a load of four fifths of them.
NetworkSpec ManyUnits(int count, int decimals, double failure) {
  Random random(count);
  NetworkSpec spec;
  double total = 0;
  const double scale = std::pow(10, decimals);
  for (int i = 0; i < count; ++i) {
    const double capacity = std::round(random.Uniform(20, 400) * scale) / scale;
    spec.edges.push_back(UnitSpec("G" + std::to_string(i), "bus", capacity, 0, failure));
    total += capacity;
  }
  spec.edges.push_back(LoadSpec("D", "bus", std::round(0.8 * total)));
  return spec;
}

TEST(CopperPlateTest, ManyUnitsAreExactOrProvedAndAgreeWithPlainSamples) {
  for (const int decimals : {1, 7}) {
    const Network network = MustCreate(ManyUnits(150, decimals, 0.15));
    const NetworkReliability result = Ask(network, Physics::kCopperPlate, {});
    EXPECT_EQ(result.method, decimals == 1 ? Method::kExact : Method::kBounds);
    EXPECT_LE(HalfWidth(result.unreliability), 0.01 * result.unreliability.value);
    const NetworkReliability plain =
        Ask(network, Physics::kCopperPlate, {.method = kPlainSample, .samples = 40'000});
    EXPECT_TRUE(HoldsTruth(Tripled(plain.unreliability), result.unreliability.value));
    EXPECT_TRUE(HoldsTruth(Tripled(plain.expected_shortfall), result.expected_shortfall.value));
  }
}

TEST(CopperPlateTest, RoundedTablesHoldTheExactFigures) {
  NetworkSpec spec = ManyUnits(16, 3, 0.2);
  spec.edges[3].states = {{11.111, 0.2}};
  spec.groups = {{"plant", {"G1", "G2", "G3"}, {}, Chance::Failing(0.05)}};
  const Network network = MustCreate(spec);
  const ReliabilityOptions options{.method = kExact, .importance = true};
  const NetworkReliability exact = Ask(network, Physics::kCopperPlate, options);
  ASSERT_EQ(exact.termination, Termination::kOptimal);
  // So little memory forbids both the exact table and a long list of states.
  const NetworkReliability rounded = Ask(
      network, Physics::kCopperPlate,
      {.method = kBounds, .relative_error = 0.2, .importance = true}, Budget().WithMemory(400'000));
  EXPECT_EQ(rounded.method, Method::kBounds);
  EXPECT_EQ(rounded.intervals, 0);
  EXPECT_TRUE(HoldsTruth(rounded.unreliability, exact.unreliability.value));
  EXPECT_TRUE(HoldsTruth(rounded.expected_shortfall, exact.expected_shortfall.value));
  for (size_t i = 0; i < exact.links.size(); ++i) {
    EXPECT_TRUE(HoldsTruth(rounded.links[i].importance, exact.links[i].importance.value)) << i;
  }
}

TEST(CopperPlateTest, WarnsOfGroupsAndStatesOfBranches) {
  NetworkSpec spec = RingGrid(1);
  spec.edges[1].states = spec.edges[2].states = spec.edges[9].states = {{10, 0.1}};
  const Network network = MustCreate(spec);
  const std::vector<std::string> expected = {
      R"(groups that hold no generator or load play no part on the copper plate: "tower")",
      R"(partial states of branches play no part on the copper plate: "L1" and 1 more)"};
  EXPECT_EQ(Ask(network, Physics::kCopperPlate, {}).warnings, expected);
  EXPECT_TRUE(Ask(network, Physics::kTransport, {}).warnings.empty());
}

TEST(CopperPlateTest, GroupsTooTangledForTablesAreStillHonoured) {
  NetworkSpec spec = ManyUnits(4, 0, 0.1);
  spec.demand = spec.edges[0].capacity;
  for (int i = 0; i < 13; ++i) {
    spec.groups.push_back({"g" + std::to_string(i),
                           {"G0", "G" + std::to_string(1 + i % 3)},
                           {},
                           Chance::Failing(0.01 * (i + 1))});
  }
  const Network network = MustCreate(spec);
  const NetworkReliability flows = Ask(network, Physics::kTransport, {.method = kExact});
  const NetworkReliability result = Ask(network, Physics::kCopperPlate, {.method = kExact});
  EXPECT_GT(result.intervals, 0);
  EXPECT_TRUE(HoldsTruth(result.unreliability, flows.unreliability.value));
  EXPECT_LT(HalfWidth(result.unreliability), 1e-12);
}

TEST(GridReliabilityTest, AnEndedBudgetLeavesBoundsThatHold) {
  const Network network = MustCreate(RingGrid(2));
  const auto model = internal::ServedModel::Create(network, Physics::kDc, {}).value();
  const double truth = Ask(network, Physics::kDc, {}).unreliability.value;
  for (const Budget& budget : {Budget::Seconds(0), Budget().WithMemory(100'000)}) {
    const auto result =
        internal::ComputeGridReliability(*model, {model->demand()}, {.method = kExact}, budget);
    EXPECT_EQ(result->termination,
              budget.Expired() ? Termination::kTimeLimit : Termination::kMemoryLimit);
    EXPECT_EQ(result->method, Method::kBounds);
    EXPECT_TRUE(HoldsTruth(result->unreliability, truth));
  }
}

}  // namespace
}  // namespace sureflow
