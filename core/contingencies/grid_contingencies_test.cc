// Contingencies under every physics, and with groups, against trying every set.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "core/contingencies/contingencies.h"
#include "core/contingencies/pair_screen.h"
#include "core/outages/candidates.h"
#include "core/served/test_support.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

using internal::GridState;
using internal::PositionOf;
using Positions = std::vector<int>;
using FlowOfSet = std::function<double(const Positions&)>;

GridState StateWithout(const Network& network, const Positions& set) {
  GridState state;
  for (const int position : set) {
    const int node = position - network.num_edges();
    const int group = node - network.num_nodes();
    if (node < 0) state.edges_out.push_back(EdgeId(position));
    if (node >= 0 && group < 0) state.nodes_out.push_back(NodeId(node));
    if (group >= 0) state.TakeOut(network.group(GroupId(group)));
  }
  return state;
}

Positions PositionsOf(const Network& network, const Contingency& found) {
  Positions set;
  for (const EdgeId edge : found.edges) set.push_back(PositionOf(network, edge));
  for (const NodeId node : found.nodes) set.push_back(PositionOf(network, node));
  for (const GroupId group : found.groups) set.push_back(PositionOf(network, group));
  return set;
}

struct EverySet {
  std::map<Positions, double> severities;  // Of the sets that count.
  bool defined = true;
  bool a_failure_helps = false;
};

EverySet TryEverySet(const Network& network, const ContingenciesOptions& options,
                     const FlowOfSet& flow_of) {
  std::map<int, double> down;
  for (int i = 0; i < network.num_edges(); ++i) {
    if (network.edges()[i].kind != EdgeKind::kLoad) down[i] = network.edges()[i].chance.down;
  }
  for (int i = 0; i < network.num_nodes() && options.include_nodes; ++i) {
    const Chance chance = network.nodes()[i].chance;
    if (chance.uncertain()) down[PositionOf(network, NodeId(i))] = chance.down;
  }
  for (int i = 0; i < network.num_groups(); ++i) {
    down[PositionOf(network, GroupId(i))] = network.groups()[i].chance.down;
  }
  std::map<Positions, double> flows = {{{}, flow_of({})}};
  std::vector<Positions> extensible = {{}};
  for (const auto& [position, unused] : down) {
    for (Positions set : std::vector(extensible)) {
      set.push_back(position);
      flows[set] = flow_of(set);
      if (set.size() < options.order) extensible.push_back(set);
    }
  }
  const double margin = options.physics == Physics::kDc ? 1e-3 : 1e-7;
  EverySet every;
  for (const auto& [set, flow] : flows) {
    every.defined = every.defined && !std::isnan(flow);
    double severity = flows[{}] - flow;
    for (unsigned kept = 0; kept + 1 < 1U << set.size(); ++kept) {
      Positions subset;
      for (size_t i = 0; i < set.size(); ++i) {
        if ((kept >> i & 1) != 0) subset.push_back(set[i]);
      }
      if (flow >= flows[subset] - margin) severity = 0;
      every.a_failure_helps = every.a_failure_helps || flow > flows[subset] + 0.1;
    }
    for (const int position : set)
      severity *= options.severity == Severity::kRisk ? down[position] : 1;
    if (severity > 0) every.severities[set] = severity;
  }
  return every;
}

ContingenciesOptions RandomOptions(Random& random, Physics physics, int highest_order) {
  return {.order = random.Between(1, highest_order),
          .top = random.Bernoulli(0.3) ? 1000 : random.Between(1, 8),
          .severity = random.Bernoulli(0.3) ? Severity::kRisk : Severity::kFlowLost,
          .include_nodes = random.Bernoulli(0.5),
          .physics = physics};
}

using Listed = std::vector<std::pair<Positions, double>>;

Listed ListOf(const Network& network, const ContingenciesOptions& options, int threads = 1) {
  const auto result = FindContingencies(network, options, Budget().WithThreads(threads));
  EXPECT_TRUE(result.ok()) << result.status();
  if (!result.ok()) return {};
  EXPECT_EQ(result->termination, Termination::kOptimal);
  Listed listed;
  for (const Contingency& found : result->worst) {
    const double lost = result->scale.ToValue(result->flow - found.flow_after);
    listed.emplace_back(PositionsOf(network, found),
                        options.severity == Severity::kRisk ? lost * found.probability : lost);
  }
  return listed;
}

void ExpectListsTheWorst(const Network& network, ContingenciesOptions options,
                         const EverySet& every) {
  std::vector<double> worst;
  for (const auto& [set, severity] : every.severities) worst.push_back(severity);
  std::ranges::sort(worst, std::greater());
  const Listed listed = ListOf(network, options);
  ASSERT_EQ(listed.size(), std::min<size_t>(worst.size(), options.top));
  for (size_t i = 0; i < listed.size(); ++i) {
    ASSERT_TRUE(every.severities.contains(listed[i].first));
    EXPECT_NEAR(listed[i].second, every.severities.at(listed[i].first), 2e-5);
    EXPECT_NEAR(listed[i].second, worst[i], 2e-5);
  }
  EXPECT_EQ(ListOf(network, options, 2), listed);

  std::map<Positions, int> shards_with;
  options.shard_count = 3;
  for (options.shard_index = 0; options.shard_index < 3; ++options.shard_index) {
    for (const auto& [set, severity] : ListOf(network, options)) ++shards_with[set];
  }
  for (const auto& [set, severity] : listed) EXPECT_EQ(shards_with[set], 1);
}

// Returns on how many of the grids a failure helps.
int CompareOnGrids(Physics physics, const GridMix& mix, int seeds, int highest_order) {
  int helped = 0;
  for (int seed = 0; seed < seeds && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed, 3);
    const Network network = MustCreate(RandomDependentGridSpec(seed, mix));
    const ContingenciesOptions options = RandomOptions(random, physics, highest_order);
    const double demand = network.spec().demand.value_or(HUGE_VAL);
    const EverySet every = TryEverySet(network, options, [&](const Positions& set) {
      return std::min(OracleServed(network, StateWithout(network, set), physics), demand);
    });
    if (!every.defined) continue;
    helped += static_cast<int>(every.a_failure_helps);
    ExpectListsTheWorst(network, options, every);
  }
  return helped;
}

TEST(GridContingenciesTest, DcAgreesWithTryingEverySet) {
  EXPECT_GT(CompareOnGrids(Physics::kDc, {.buses = 5, .extra_branches = 3}, 36, 3), 12);
}

TEST(GridContingenciesTest, DcAgreesOnLargerGrids) {
  EXPECT_GT(CompareOnGrids(Physics::kDc, {.buses = 22, .extra_branches = 20}, 4, 2), 0);
}

// So many sets share a start that it gets a dispatch of its own. The oracle would be too slow.
TEST(GridContingenciesTest, DcAgreesWithEvaluatingEveryPairOfHundredsOfElements) {
  for (int seed = 1; seed < 4 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec =
        RandomDcGridSpec(seed, {.buses = 80, .extra_branches = 130, .oddities = false});
    AddGridGroups(spec, 0);
    const Network network = MustCreate(spec);
    const auto model = internal::DcServedModel::Create(network, Budget()).value();
    const auto evaluator = model->NewDcEvaluator(Budget());
    const FlowOfSet flow_of = [&](const Positions& set) {
      return model->demand() - evaluator->Shortfall(StateWithout(network, set), model->demand());
    };
    const ContingenciesOptions options{.top = 60, .physics = Physics::kDc};
    ExpectListsTheWorst(network, options, TryEverySet(network, options, flow_of));
  }
}

TEST(GridContingenciesTest, TheCopperPlateAgreesWithTryingEverySet) {
  EXPECT_EQ(CompareOnGrids(Physics::kCopperPlate, {.buses = 5, .extra_branches = 1}, 16, 3), 0);
}

TEST(GridContingenciesTest, GroupsAgreeWithTryingEverySetUnderTransport) {
  for (int seed = 0; seed < 300 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed, 3);
    const Network network = MustCreate(RandomDependentSpec(seed));
    const ContingenciesOptions options = RandomOptions(random, Physics::kTransport, 3);
    const FlowOfSet flow_of = [&](const Positions& set) {
      State state = AllWorking(network);
      const GridState out = StateWithout(network, set);
      for (const EdgeId edge : out.edges_out) state.edge_up[Index(edge)] = false;
      for (const NodeId node : out.nodes_out) state.node_up[Index(node)] = false;
      return network.scale().ToValue(
          std::min(MaxFlowOf(network, state), network.demand().value_or(kUnlimited)));
    };
    ExpectListsTheWorst(network, options, TryEverySet(network, options, flow_of));
  }
}

TEST(GridContingenciesTest, TheScreenDismissesManyPairsAndNoneWrongly) {
  int pairs = 0;
  int dismissed = 0;
  for (int seed = 0; seed < 24 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const GridMix mix{.buses = 30, .extra_branches = 20 + seed, .oddities = seed % 2 == 0};
    NetworkSpec spec = RandomDcGridSpec(seed, mix);
    AddGridGroups(spec, seed);
    const Network network = MustCreate(spec);
    const auto model = internal::DcServedModel::Create(network, Budget()).value();
    const auto evaluator = model->NewDcEvaluator(Budget());
    std::vector<GridState> failures;
    for (int e = 0; e < network.num_edges(); ++e) failures.push_back({.edges_out = {EdgeId(e)}});
    for (const Group& group : network.groups()) failures.emplace_back().TakeOut(group);
    const GridState& before = seed % 3 == 0 ? failures[seed] : GridState();
    const internal::DcBase base = evaluator->FindBase(before, 0.9 * model->intact(), 30);
    internal::PairScreen screen(*model, before, base, failures, Budget());
    for (int first = 0; first < failures.size(); ++first) {
      screen.SetFirst(first);
      for (int second = 0; second < failures.size(); ++second) {
        GridState state = before;
        for (const int failure : {first, second}) {
          state.TakeOut({failures[failure].edges_out, failures[failure].nodes_out});
        }
        ++pairs;
        if (!screen.Serves(second, 0)) continue;
        ++dismissed;
        const double served = model->load() - evaluator->Shortfall(state, model->load());
        ASSERT_FALSE(screen.Serves(second, served + 1e-3)) << first << " " << second;
      }
    }
  }
  EXPECT_GT(dismissed, pairs / 4);
}

TEST(GridContingenciesTest, ACutShortSearchProvesNothingThatIsWrong) {
  const Network network =
      MustCreate(RandomTightGridSpec(1, {.buses = 40, .extra_branches = 40, .oddities = false}));
  for (const Severity severity : {Severity::kFlowLost, Severity::kRisk}) {
    const ContingenciesOptions options{.severity = severity, .physics = Physics::kDc};
    const Listed whole = ListOf(network, options);
    StopSignal stop;
    const auto result = FindContingencies(network, options, Budget().WithSignal(&stop),
                                          [&](const Progress& progress) {
                                            if (progress.phase == "order 2" && progress.done == 2) {
                                              stop.Stop(Termination::kTimeLimit);
                                            }
                                          });
    ASSERT_TRUE(result.ok()) << result.status();
    ASSERT_TRUE(result->missed_bound);
    EXPECT_EQ(result->termination, Termination::kTimeLimit);
    for (const auto& [set, value] : whole) {
      const bool found = std::ranges::any_of(
          result->worst, [&](const Contingency& row) { return PositionsOf(network, row) == set; });
      EXPECT_TRUE(found || value <= *result->missed_bound * result->scale.resolution());
    }
  }
}

}  // namespace
}  // namespace sureflow::testing
