// Solve on networks with groups and partial states.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "core/base/random.h"
#include "core/network/generate.h"
#include "core/solve/dual_ascent.h"
#include "core/solve/solve.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

// Every other one has a demand that leaves choices, and elements that fail only with their groups.
Network DependentNetwork(int seed) {
  if (seed % 2 == 0) return MustCreate(RandomDependentSpec(seed, 6));
  Random random(seed);
  NetworkSpec spec{.sources = {"0"}, .sinks = {"4"}, .demand = random.Between(1, 6)};
  for (int node = 0; node < 5; ++node) spec.nodes.push_back({.id = std::to_string(node)});
  for (int i = 0; i < 11; ++i) {
    const int from = random.Below(4);
    spec.edges.push_back({.from = std::to_string(from),
                          .to = std::to_string(random.Between(from + 1, std::min(from + 2, 4))),
                          .capacity = random.Between(1, 6),
                          .chance = Chance::Working(i % 2 == 0 ? 1 : random.Uniform(0.6, 0.99)),
                          .directed = random.Bernoulli(0.3)});
  }
  AddDependence(spec, seed, 4, 1);
  return MustCreate(spec);
}

TEST(SolveWithGroupsTest, EqualsBruteForceOrAPublishedMethodRefuses) {
  using enum SolveAlgorithm;
  int refused = 0;
  int answered = 0;
  for (int seed = 0; seed < 1000; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = DependentNetwork(seed);
    const absl::StatusOr<SolveAnswer> answer = Solve(network, {}, Budget());
    ASSERT_TRUE(answer.ok()) << answer.status();
    const double least = LeastWeight(network, answer->flow_value);
    ASSERT_EQ(answer->termination, Termination::kOptimal);
    ASSERT_NEAR(-answer->log_reliability, least, 1e-9);
    ASSERT_LE(QuickBound(FlowModel::Create(network, Budget())->problem(), Budget()), least + 1e-12);

    const auto published = Solve(network, {std::vector{kSdba, kNwce, kSpeaT}[seed % 3]}, Budget());
    if (published.ok()) {
      ++answered;
      ASSERT_NEAR(-published->log_reliability, least, 1e-9);
    } else {
      ++refused;
      ASSERT_TRUE(absl::IsInvalidArgument(published.status())) << published.status();
      ASSERT_NE(published.status().message().find("group \"g"), std::string::npos);
    }
  }
  EXPECT_GT(refused, 200);
  EXPECT_GT(answered, 200);
}

//   s --> a --> t     Each arc by b is better than its like by a, but one storm takes both by a,
//   s --> b --> t     and a storm of its own each by b.
TEST(SolveWithGroupsTest, PrefersToPayOneGroupAndListsIt) {
  NetworkSpec spec =
      SpecOfArcs({{"s", "a", 1, 0.9}, {"a", "t", 1, 0.9}, {"s", "b", 1, 1}, {"b", "t", 1, 1}});
  spec.demand = 1;
  spec.groups = {{"slight", {"e1"}, {}, Chance::Failing(0.01)},
                 {"both", {"e1", "e2"}, {}, Chance::Failing(0.3)},
                 {"first", {"e3"}, {}, Chance::Failing(0.3)},
                 {"second", {"e4"}, {}, Chance::Failing(0.3)}};
  const SolveAnswer answer = Solve(MustCreate(spec), {}, Budget()).value();
  EXPECT_NEAR(std::exp(answer.log_reliability), 0.81 * 0.99 * 0.7, 1e-12);
  EXPECT_EQ(answer.groups, (std::vector{GroupId(1), GroupId(0)}));
}

// The weights of the least sets of fallible elements, each edge at a capacity, that carry `demand`.
std::vector<double> PlanWeights(const Network& network, Amount demand) {
  std::map<std::vector<Amount>, double> carrying;
  std::vector<bool> grouped(network.num_edges() + network.num_nodes());
  for (const Group& group : network.groups()) {
    if (group.chance.down == 0) continue;
    for (const EdgeId id : group.edges) grouped[Index(id)] = true;
    for (const NodeId id : group.nodes) grouped[network.num_edges() + Index(id)] = true;
  }
  // Gives the members of groups a way to be left out one by one, at next to no weight.
  NetworkSpec spec = network.spec();
  for (size_t i = 0; i < grouped.size(); ++i) {
    auto& chance =
        i < spec.edges.size() ? spec.edges[i].chance : spec.nodes[i - spec.edges.size()].chance;
    if (grouped[i] && chance.value_or(Chance()).down == 0) chance = Chance::Failing(1e-30);
  }
  const Network loose = MustCreate(spec);
  ForEachState(loose, [&](const State& state) {
    if (state.edge_up != state.edge_sound || state.node_up != state.node_sound) return;
    if (MaxFlowOf(loose, state) < demand) return;
    std::vector<Amount> levels(state.node_up.begin(), state.node_up.end());
    for (int i = 0; i < loose.num_edges(); ++i)
      levels.push_back(state.edge_up[i] ? 1 + state.capacity[i] : 0);
    double& weight = carrying.try_emplace(levels, state.weight).first->second;
    weight = std::min(weight, state.weight);
  });
  std::vector<double> weights;
  for (const auto& state : carrying) {
    const auto inside = [&](const auto& other) {
      return &other != &state && std::ranges::equal(other.first, state.first, std::less_equal());
    };
    if (std::ranges::none_of(carrying, inside)) weights.push_back(state.second);
  }
  std::ranges::sort(weights);
  return weights;
}

TEST(SolveWithGroupsTest, AlternativesEqualBruteForce) {
  size_t listed = 0;
  for (int seed = 0; seed < 160; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = DependentNetwork(seed);
    if (std::ranges::any_of(network.groups(), [](const Group& g) { return g.chance.up == 0; }))
      continue;
    const absl::StatusOr<SolveAnswer> answer = Solve(network, {.alternatives = 6}, Budget());
    ASSERT_TRUE(answer.ok()) << answer.status();
    const std::vector<double> weights = PlanWeights(network, answer->flow_value);
    ASSERT_EQ(answer->alternatives.size(), std::min<size_t>(6, weights.size()));
    for (size_t rank = 0; rank < answer->alternatives.size(); ++rank, ++listed) {
      ASSERT_TRUE(answer->alternatives[rank].proven);
      ASSERT_NEAR(-answer->alternatives[rank].log_reliability, weights[rank], 1e-8);
    }
  }
  EXPECT_GT(listed, 300);
}

// Too large for brute force over the states, but not over which groups a plan pays for.
TEST(SolveWithGroupsTest, BranchAndCutEqualsTheBestChoiceOfGroups) {
  constexpr int kGroups = 4;
  int compared = 0;
  for (int seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec = GenerateLayered(4, 4, seed);
    const Network whole = MustCreate(spec);
    spec.demand = std::ceil(0.4 * whole.scale().ToValue(MaxFlowOf(whole, AllWorking(whole))));
    const NetworkSpec& plain = whole.spec();
    Random random(seed);
    for (int i = 0; i < kGroups; ++i) {
      GroupSpec& group = spec.groups.emplace_back(GroupSpec{
          .id = "g" + std::to_string(i), .chance = Chance::Failing(random.Uniform(0, 0.4))});
      for (const EdgeSpec& edge : plain.edges) {
        if (random.Bernoulli(0.15)) group.edges.push_back(edge.id);
      }
    }
    const Network network = MustCreate(spec);
    double least = INFINITY;
    for (int paid = 0; paid < 1 << kGroups; ++paid) {
      NetworkSpec part = plain;
      part.demand = spec.demand;
      double weight = 0;
      for (int i = 0; i < kGroups; ++i) {
        const bool pays = (paid >> i & 1) != 0;
        weight += pays ? network.groups()[i].chance.weight() : 0;
        for (const EdgeId id : network.groups()[i].edges)
          part.edges[Index(id)].out_of_service |= !pays;
      }
      const absl::StatusOr<SolveAnswer> answer = Solve(MustCreate(part), {}, Budget());
      if (!answer.ok()) continue;
      ++compared;
      least = std::min(least, weight - answer->log_reliability);
    }
    ASSERT_NEAR(-Solve(network, {}, Budget().WithThreads(1 + seed % 2))->log_reliability, least,
                1e-8);
  }
  EXPECT_GT(compared, 40);
}

}  // namespace
}  // namespace sureflow::testing
