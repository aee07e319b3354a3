#include "core/served/served_load.h"

#include <gtest/gtest.h>

#include <cmath>

#include "core/served/dc/failure_effects.h"
#include "core/served/dc/model.h"
#include "core/served/dc/proof.h"
#include "core/served/dc/whole_program.h"
#include "core/served/test_support.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

using internal::DcServedModel;
using internal::GridState;
using internal::kAllLoad;
using internal::ServedModel;

constexpr double kClose = 2e-4;

GridState RandomState(const Network& network, Random& random, double share_out) {
  GridState state;
  for (int e = 0; e < network.num_edges(); ++e) {
    if (random.Bernoulli(share_out)) state.edges_out.push_back(EdgeId(e));
  }
  if (random.Bernoulli(0.15)) state.nodes_out.push_back(NodeId(random.Below(3)));
  if (random.Bernoulli(0.3)) state.load_factor = random.Uniform(0, 1.6);
  for (int k = random.Between(-3, 3); k > 0; --k) {
    state.capacities.push_back(
        {EdgeId(random.Below(network.num_edges())), 10.0 * random.Below(12)});
  }
  return state;
}

double AllLoad(const Network& network, const GridState& state) {
  std::vector<double> sizes;
  for (const EdgeSpec& edge : network.spec().edges) sizes.push_back(*edge.capacity);
  for (const auto [edge, capacity] : state.capacities) sizes[Index(edge)] = capacity;
  double load = 0;
  for (int e = 0; e < network.num_edges(); ++e) {
    if (network.edges()[e].to == network.sinks()[0]) load += sizes[e];
  }
  return load * state.load_factor;
}

void CompareWithOracle(Physics physics, const GridMix& mix, int seeds, double share_out) {
  for (int seed = 0; seed < seeds; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(RandomTightGridSpec(seed, mix));
    const auto model = ServedModel::Create(network, physics, Budget());
    ASSERT_TRUE(model.ok()) << model.status();
    const auto evaluator = (*model)->NewEvaluator(Budget());
    Random random(seed, 2);
    for (int trial = 0; trial < 12; ++trial) {
      SCOPED_TRACE(trial);
      if (trial == 8) evaluator->Rebase(RandomState(network, random, share_out / 2));
      const GridState state = trial == 0 ? GridState() : RandomState(network, random, share_out);
      const double served = OracleServed(network, state, physics);
      if (std::isnan(served)) continue;
      if (trial == 0) {
        EXPECT_NEAR((*model)->intact(), served, kClose);
      }
      EXPECT_NEAR(evaluator->Shortfall(state, kAllLoad), AllLoad(network, state) - served, kClose);
      const double demand = served * random.Uniform(0.7, 1.2);
      EXPECT_NEAR(evaluator->Shortfall(state, demand), std::fmax(demand - served, 0), kClose);
      EXPECT_TRUE(evaluator->Meets(state, served));
      EXPECT_FALSE(evaluator->Meets(state, served + 0.001));
      ASSERT_TRUE(evaluator->status().ok()) << evaluator->status();
      if (physics != Physics::kDc) continue;
      for (const double asked : {demand, kAllLoad}) {
        const auto proved =
            static_cast<internal::DcEvaluator&>(*evaluator).CertifiedShortfall(state, asked);
        EXPECT_TRUE(proved.ok()) << proved.status();
      }
    }
  }
}

TEST(ServedLoadTest, DcEqualsTheOracle) { CompareWithOracle(Physics::kDc, {}, 300, 0.1); }
TEST(ServedLoadTest, DcEqualsTheOracleOnLargerGrids) {
  CompareWithOracle(Physics::kDc, {.buses = 40, .extra_branches = 30}, 25, 0.03);
}
TEST(ServedLoadTest, DcEqualsTheOracleWithDozensOfBranchesOut) {
  CompareWithOracle(Physics::kDc, {.buses = 50, .extra_branches = 90, .oddities = false}, 5, 0.25);
}
TEST(ServedLoadTest, TransportEqualsTheOracle) {
  CompareWithOracle(Physics::kTransport, {}, 100, 0.1);
}
TEST(ServedLoadTest, CopperPlateEqualsTheOracle) {
  CompareWithOracle(Physics::kCopperPlate, {}, 50, 0.1);
}

TEST(ServedLoadTest, AnAnswerDoesNotDependOnEarlierOnes) {
  const Network network = MustCreate(RandomTightGridSpec(3, {.buses = 40, .extra_branches = 30}));
  const auto model = ServedModel::Create(network, Physics::kDc, Budget()).value();
  // So little memory that remembered vectors give way.
  const auto used = model->NewEvaluator(Budget().WithMemory(200'000));
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const GridState state = RandomState(network, random, 0.03);
    EXPECT_EQ(used->Shortfall(state, kAllLoad),
              model->NewEvaluator(Budget().WithMemory(200'000))->Shortfall(state, kAllLoad));
  }
}

NetworkSpec TwoLines(double shift = 0) {
  NetworkSpec spec{.edges = {BranchSpec("strong", "a", "b", 100, 0.1),
                             BranchSpec("weak", "a", "b", 10, 0.1), UnitSpec("G", "a", 500, 0),
                             LoadSpec("D", "b", 150)}};
  spec.edges[0].phase_shift = shift;
  return spec;
}

TEST(ServedLoadTest, LosingAWeakLineServesMore) {
  const Network network = MustCreate(TwoLines());
  const auto model = ServedModel::Create(network, Physics::kDc, Budget()).value();
  EXPECT_NEAR(model->intact(), 20, 1e-9);
  EXPECT_NEAR(model->served_by_edge()[3], 20, 1e-9);
  const auto evaluator = model->NewEvaluator(Budget());
  EXPECT_NEAR(evaluator->Shortfall({}, kAllLoad), 130, 1e-9);
  EXPECT_EQ(evaluator->Binding(), std::vector{EdgeId(1)});
  EXPECT_NEAR(evaluator->Shortfall({.edges_out = {EdgeId(1)}}, kAllLoad), 50, 1e-9);
  EXPECT_EQ(evaluator->Binding(), std::vector{EdgeId(0)});
  EXPECT_EQ(evaluator->Shortfall({.edges_out = {EdgeId(2)}}, kAllLoad), 150);
  EXPECT_TRUE(evaluator->Binding().empty());
}

TEST(ServedLoadTest, TransportNamesItsMinimumCutAndHonoursNodeCapacities) {
  NetworkSpec spec = TwoLines();
  const Network plain = MustCreate(spec);
  const auto model = ServedModel::Create(plain, Physics::kTransport, Budget()).value();
  const auto evaluator = model->NewEvaluator(Budget());
  EXPECT_EQ(evaluator->Shortfall({}, kAllLoad), 40);
  EXPECT_EQ(evaluator->Binding(), (std::vector{EdgeId(0), EdgeId(1)}));
  spec.nodes = {{.id = "b", .capacity = 70}};
  const Network limited = MustCreate(spec);
  EXPECT_EQ(ServedModel::Create(limited, Physics::kTransport, Budget()).value()->intact(), 70);
}

TEST(ServedLoadTest, AnIslandWithNoDispatchServesNothing) {
  NetworkSpec spec = TwoLines(/*shift=*/30);
  spec.edges.push_back(UnitSpec("G2", "c", 9, 0));
  spec.edges.push_back(LoadSpec("D2", "c", 7));
  const Network network = MustCreate(spec);
  const auto model = ServedModel::Create(network, Physics::kDc, Budget()).value();
  EXPECT_NEAR(model->intact(), 7, 1e-9);
  EXPECT_NEAR(model->NewEvaluator(Budget())->Shortfall({.edges_out = {EdgeId(1)}}, kAllLoad), 50,
              1e-9);
}

TEST(ServedLoadTest, MostStatesNeedNoProgram) {
  const Network network =
      MustCreate(RandomDcGridSpec(5, {.buses = 30, .extra_branches = 45, .oddities = false}));
  const auto model = DcServedModel::Create(network, Budget()).value();
  const auto evaluator = model->NewDcEvaluator(Budget());
  for (int e = 0; e < network.num_edges(); ++e) {
    evaluator->Shortfall({.edges_out = {EdgeId(e)}}, model->demand());
  }
  EXPECT_LT(evaluator->programs(), network.num_edges() / 4);
  EXPECT_EQ(evaluator->whole_programs(), 0);
}

TEST(ServedLoadTest, AProgramWithLittleMemoryDropsRowsAndStaysExact) {
  const Network network =
      MustCreate(RandomTightGridSpec(2, {.buses = 150, .extra_branches = 150, .oddities = false}));
  const auto model = DcServedModel::Create(network, Budget()).value();
  const auto roomy = model->NewDcEvaluator(Budget());
  const auto cramped = model->NewDcEvaluator(Budget().WithMemory(1'500'000));
  Random random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const GridState state = RandomState(network, random, 0.02);
    EXPECT_NEAR(cramped->Shortfall(state, kAllLoad), roomy->Shortfall(state, kAllLoad), kClose);
  }
  EXPECT_EQ(cramped->whole_programs(), 0);
}

TEST(ServedLoadTest, WhatADispatchServesAfterEachFailureCanBeServed) {
  int failures = 0;
  int shown = 0;
  for (int seed = 0; seed < 40 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const GridMix mix{.buses = 16, .extra_branches = 4 + seed / 3, .oddities = seed % 2 == 0};
    NetworkSpec spec = seed % 4 == 3 ? RandomTightGridSpec(seed, mix) : RandomDcGridSpec(seed, mix);
    AddGridGroups(spec, seed);
    const Network network = MustCreate(spec);
    const auto model = DcServedModel::Create(network, Budget()).value();
    std::vector<GridState> each;
    for (int e = 0; e < network.num_edges(); ++e) each.push_back({.edges_out = {EdgeId(e)}});
    for (const Group& group : network.groups()) each.emplace_back().TakeOut(group);
    const GridState before = seed % 3 == 0 ? each[seed / 3] : GridState();
    const internal::FailureEffects grid(
        *model, before,
        model->NewDcEvaluator(Budget())->FindBase(before, 0.97 * model->intact(), 10), Budget());
    std::vector<internal::FailureEffect> effects(each.size());
    for (size_t i = 0; i < each.size(); ++i) effects[i] = grid.Classify(each[i]);
    const std::vector<double> served = ServedAfterEach(grid, effects, Budget());
    for (size_t i = 0; i < each.size(); ++i) {
      ++failures;
      if (served[i] < 0) continue;
      ASSERT_FALSE(std::isnan(served[i])) << i;
      each[i].TakeOut({before.edges_out});
      const double most = OracleServed(network, each[i], Physics::kDc);
      if (std::isnan(most)) continue;
      ++shown;
      EXPECT_LE(served[i], most + kClose) << i;
    }
  }
  EXPECT_GT(shown, failures / 3);
}

TEST(ServedLoadTest, TheProofRefusesEachKindOfFault) {
  const Network network = MustCreate(TwoLines());
  const auto system = internal::DcSystem::Create(network, Budget()).value();
  const internal::DcLimits& limits = system->intact();
  const internal::DcSolution right =
      SolveWholeProgram(*system, limits, internal::OutageFlows(*system, Budget()), Budget())
          .value();
  const auto passes = [&](std::vector<double> power, std::vector<double> flows, double served) {
    internal::DcSolution solution = right;
    solution.power = std::move(power);
    solution.flows = std::move(flows);
    return CheckDcSolution(*system, limits, solution, served, true).ok();
  };
  EXPECT_TRUE(passes({20, 20}, {10, 10}, 20));
  EXPECT_FALSE(passes({20, 20}, {15, 5}, 20));   // The angles.
  EXPECT_FALSE(passes({30, 30}, {15, 15}, 30));  // A rating.
  EXPECT_FALSE(passes({10, 20}, {10, 10}, 20));  // A balance.
  EXPECT_FALSE(passes({10, 10}, {5, 5}, 10));    // Not the most.
  EXPECT_FALSE(passes({10, 10}, {5, 5}, 20));    // Not what it claims.
}

TEST(ServedLoadTest, RefusesWhatIsNoGrid) {
  const Network network = MustCreate(SpecOfArcs({{"s", "t", 1, 1}}));
  for (const Physics physics : {Physics::kTransport, Physics::kDc, Physics::kCopperPlate}) {
    EXPECT_TRUE(absl::IsInvalidArgument(ServedModel::Create(network, physics, Budget()).status()));
  }
}

}  // namespace
}  // namespace sureflow::testing
