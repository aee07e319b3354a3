// KeyEdges under every physics, and with groups and partial states, against trying every state.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/key_edges/equivalent_links.h"
#include "core/key_edges/key_edges.h"
#include "core/served/test_support.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

struct Outcome {
  State state;
  double flow = 0;
};

// Every state with its flow, once the row's edge or group is out.
std::vector<Outcome> OutcomesWithout(const Network& network, Physics physics,
                                     const EdgeLoss* loss) {
  std::vector<Outcome> outcomes;
  std::map<std::vector<Amount>, double> known;
  const auto add = [&](State state) {
    if (loss != nullptr && loss->group) Strike(network, *loss->group, state);
    if (loss != nullptr && !loss->group) state.edge_up[Index(loss->edge)] = false;
    std::vector<Amount> key(state.node_up.begin(), state.node_up.end());
    for (int e = 0; e < network.num_edges(); ++e)
      key.push_back(state.edge_up[e] ? state.capacity[e] : -1);
    if (!known.contains(key)) {
      known[key] = physics == Physics::kTransport
                       ? network.scale().ToValue(MaxFlowOf(network, state))
                       : OracleServed(network, GridStateOf(network, state), physics);
    }
    outcomes.push_back({std::move(state), known[key]});
  };
  add(AllWorking(network));
  outcomes[0].state.probability = 0;
  outcomes[0].state.weight = HUGE_VAL;
  ForEachState(network, add);
  return outcomes;
}

double LogReliabilityAt(const std::vector<Outcome>& outcomes, double flow, KeyEdgeModel model,
                        double margin) {
  double failing = 0;
  double carrying = 0;
  double weight = HUGE_VAL;
  for (const Outcome& outcome : outcomes) {
    const bool carries = outcome.flow >= flow - margin;
    (carries ? carrying : failing) += outcome.state.probability;
    if (carries) weight = std::min(weight, outcome.state.weight);
  }
  if (model == KeyEdgeModel::kDistribution) return -weight;
  return failing < 0.5 ? std::log1p(-failing) : std::log(carrying);
}

// Returns how many rows are more reliable than the intact network at its own flow.
int ExpectRanksAsEnumeration(const Network& network, Physics physics, KeyEdgeModel model) {
  const auto result = RankKeyEdges(network, {.model = model, .physics = physics}, Budget());
  EXPECT_TRUE(result.ok()) << result.status();
  if (!result.ok()) return 0;
  const double margin = physics == Physics::kTransport ? 1e-9 : 1e-4;
  const std::vector<Outcome> intact = OutcomesWithout(network, physics, nullptr);
  if (std::ranges::any_of(intact, [](const Outcome& o) { return std::isnan(o.flow); })) return 0;
  const double demand = network.spec().demand.value_or(intact[0].flow);
  const double flow = std::min(demand, intact[0].flow);
  const double before = LogReliabilityAt(intact, flow, model, margin);
  EXPECT_NEAR(result->scale.ToValue(result->flow), flow, 1e-5);
  EXPECT_EQ(std::ranges::count_if(result->ranking,
                                  [](const EdgeLoss& loss) { return loss.group.has_value(); }),
            network.num_groups());
  int helps = 0;
  for (const EdgeLoss& loss : result->ranking) {
    SCOPED_TRACE(PositionOf(network, loss));
    const std::vector<Outcome> outcomes = OutcomesWithout(network, physics, &loss);
    if (std::ranges::any_of(outcomes, [](const Outcome& o) { return std::isnan(o.flow); }))
      continue;
    const double left = std::min(demand, outcomes[0].flow);
    const double after = LogReliabilityAt(outcomes, left, model, margin);
    EXPECT_NEAR(result->scale.ToValue(loss.flow_after), left, 1e-5);
    EXPECT_TRUE(loss.after.exact() && loss.class_proven && loss.rank_proven);
    EXPECT_NEAR(loss.after.value, after, 1e-9 * -after + 1e-14);
    const bool same_flow = std::abs(left - flow) <= margin;
    const bool less_reliable = same_flow && after < before && !Tied(after, before);
    EXPECT_EQ(loss.edge_class, left < flow - margin ? EdgeClass::kA
                               : less_reliable      ? EdgeClass::kB
                                                    : EdgeClass::kC);
    helps += static_cast<int>(left > flow + margin || (same_flow && after > before + 1e-6));
  }
  return helps;
}

// Few enough elements may fail to try every state.
Network SmallGrid(int seed) {
  NetworkSpec spec = RandomDependentGridSpec(seed, {.buses = 4, .extra_branches = 2});
  Random random(seed, 4);
  int uncertain = 0;
  for (EdgeSpec& edge : spec.edges) {
    const bool keeps = edge.id == "weak" || !edge.states.empty() || random.Bernoulli(0.5);
    if (edge.chance->uncertain() && (!keeps || ++uncertain > 4)) edge.chance = Chance();
  }
  return MustCreate(spec);
}

TEST(GridKeyEdgesTest, DcAgreesWithTryingEveryState) {
  int helps = 0;
  for (int seed = 0; seed < 24 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    helps += ExpectRanksAsEnumeration(SmallGrid(seed), Physics::kDc, KeyEdgeModel::kCapacity);
  }
  EXPECT_GT(helps, 2);
}

TEST(GridKeyEdgesTest, TheTopUnderDcHasTheLowestFlowsOfAll) {
  int compared = 0;
  for (int seed = 0; seed < 30 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const GridMix mix{.buses = 24, .extra_branches = 8, .oddities = seed % 2 == 0};
    NetworkSpec spec = seed % 3 == 0 ? RandomTightGridSpec(seed, mix) : RandomDcGridSpec(seed, mix);
    for (EdgeSpec& edge : spec.edges) edge.chance = Chance();
    const Network network = MustCreate(spec);
    const double intact = OracleServed(network, {}, Physics::kDc);
    std::vector<double> flows;
    for (int e = 0; e < network.num_edges(); ++e) {
      if (network.edges()[e].kind == EdgeKind::kLoad) continue;
      flows.push_back(
          std::min(OracleServed(network, {.edges_out = {EdgeId(e)}}, Physics::kDc), intact));
    }
    if (std::ranges::any_of(flows, [](double flow) { return std::isnan(flow); })) continue;
    ++compared;
    std::ranges::sort(flows);
    const int top = 1 + seed % 7;
    const auto result =
        RankKeyEdges(network, {.top = top, .physics = Physics::kDc}, Budget()).value();
    ASSERT_EQ(result.ranking.size(), top);
    for (int row = 0; row < top; ++row) {
      EXPECT_NEAR(result.scale.ToValue(result.ranking[row].flow_after), flows[row], 2e-4);
    }
  }
  EXPECT_GT(compared, 20);
}

TEST(GridKeyEdgesTest, EdgesThatAreEquivalentUnderDcLeaveTheSameDistribution) {
  int pairs = 0;
  for (int seed = 0; seed < 40 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec = RandomTightGridSpec(seed, {.buses = 6, .extra_branches = 1});
    Random random(seed, 5);
    for (EdgeSpec& edge : spec.edges) {
      if (edge.chance->uncertain() && random.Bernoulli(0.8)) edge.chance = Chance();
    }
    EdgeSpec twin = spec.edges[random.Below(static_cast<int>(spec.edges.size()))];
    twin.id = "twin";
    if (twin.reactance && random.Bernoulli(0.3)) *twin.reactance *= 2;
    spec.edges.push_back(twin);
    const Network network = MustCreate(spec);
    const auto grid = internal::DcGrid::Create(network).value();
    const std::vector<int> representative = internal::EquivalentDcEdges(network, grid);
    const auto mean_square = [&](int edge) {
      const EdgeLoss loss{.edge = EdgeId(edge)};
      double sum = 0;
      for (const Outcome& outcome : OutcomesWithout(network, Physics::kDc, &loss)) {
        sum += outcome.state.probability * outcome.flow * outcome.flow;
      }
      return sum;
    };
    for (int edge = 0; edge < network.num_edges(); ++edge) {
      if (representative[edge] == edge) continue;
      const double own = mean_square(edge);
      const double other = mean_square(representative[edge]);
      if (std::isnan(own) && std::isnan(other)) continue;
      ++pairs;
      EXPECT_NEAR(own, other, 1e-5) << edge;
    }
  }
  EXPECT_GT(pairs, 30);
}

TEST(GridKeyEdgesTest, TheCopperPlateAgreesWithTryingEveryState) {
  for (int seed = 0; seed < 8 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    for (const KeyEdgeModel model : {KeyEdgeModel::kCapacity, KeyEdgeModel::kDistribution}) {
      EXPECT_EQ(ExpectRanksAsEnumeration(SmallGrid(seed), Physics::kCopperPlate, model), 0);
    }
  }
}

TEST(GridKeyEdgesTest, GroupsAndPartialStatesAgreeWithTryingEveryState) {
  for (int seed = 0; seed < 150 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(RandomDependentSpec(seed, 5));
    for (const KeyEdgeModel model : {KeyEdgeModel::kCapacity, KeyEdgeModel::kDistribution}) {
      EXPECT_EQ(ExpectRanksAsEnumeration(network, Physics::kTransport, model), 0);
    }
  }
}

NetworkSpec StrongAndWeakLine() {
  return {.edges = {BranchSpec("strong", "a", "b", 100, 0.1), BranchSpec("weak", "a", "b", 10, 0.1),
                    UnitSpec("G", "a", 500, 0), LoadSpec("D", "b", 150)}};
}

TEST(GridKeyEdgesTest, ALossMayServeMoreOfADemandAndNamesWhatBinds) {
  NetworkSpec spec = StrongAndWeakLine();
  spec.demand = 150;
  const auto result = RankKeyEdges(MustCreate(spec), {.physics = Physics::kDc}, Budget()).value();
  EXPECT_EQ(result.scale.ToValue(result.flow), 20);
  ASSERT_EQ(result.ranking.size(), 3);
  EXPECT_TRUE(result.ranking[0].binding.empty());
  EXPECT_EQ(result.scale.ToValue(result.ranking[1].flow_after), 10);
  EXPECT_EQ(result.ranking[1].binding, std::vector{EdgeId(1)});
  EXPECT_EQ(result.scale.ToValue(result.ranking[2].flow_after), 100);
  EXPECT_EQ(result.ranking[2].edge_class, EdgeClass::kC);
}

TEST(GridKeyEdgesTest, AMethodRefusesWhatItCannotTake) {
  const auto refusal = [](const NetworkSpec& spec, const KeyEdgesOptions& options) {
    const absl::Status status = RankKeyEdges(MustCreate(spec), options, Budget()).status();
    return absl::IsInvalidArgument(status) ? std::string(status.message()) : "";
  };
  const KeyEdgesOptions published{.algorithm = KeyEdgeAlgorithm::kScaFcp};
  NetworkSpec spec = StrongAndWeakLine();
  EXPECT_EQ(refusal(spec, published), "");
  EXPECT_NE(refusal(spec, {.algorithm = published.algorithm, .physics = Physics::kDc}), "");
  EXPECT_NE(refusal(spec, {.model = KeyEdgeModel::kDistribution, .physics = Physics::kDc}), "");
  spec.edges[2].states = {{200, 0.1}};
  EXPECT_NE(refusal(spec, published).find("partial states"), std::string::npos);
  spec.groups = {{.id = "tower", .edges = {"strong", "weak"}, .chance = Chance::Failing(0.1)}};
  EXPECT_NE(refusal(spec, published).find("failure groups"), std::string::npos);
}

}  // namespace
}  // namespace sureflow::testing
