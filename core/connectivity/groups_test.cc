// Connectivity on networks with groups and partial states.
#include <gtest/gtest.h>

#include <string>
#include <utility>
#include <vector>

#include "core/connectivity/test_support.h"

namespace sureflow::connectivity {
namespace {

using test_support::Ask;
using test_support::ExpectHolds;
using test_support::Make;
using test_support::RandomMesh;
using test_support::RandomQuestion;
using testing::ChanceOfSplitting;
using testing::LatticeSpec;
using testing::RingSpec;

// With delays, groups and partial states, and so few failures of their own that it stays small.
NetworkSpec RandomSpecWithGroups(uint64_t seed) {
  NetworkSpec spec = seed % 3 == 0 ? testing::RandomSmallSpec(seed, 5) : RandomMesh(seed, 5);
  Random random(seed, 3);
  for (EdgeSpec& edge : spec.edges) edge.delay = 0.1 * random.Below(5);
  testing::AddDependence(spec, seed, 4, 1);
  return spec;
}

TEST(ConnectivityTest, GroupsAndStatesAgreeWithBruteForce) {
  for (int seed = 0; seed < 2500; ++seed) {
    SCOPED_TRACE(seed);
    const NetworkSpec spec = RandomSpecWithGroups(seed);
    const auto [question, options] = RandomQuestion(spec, seed);
    const Assessment found = Ask(spec, options).assessment;
    ASSERT_EQ(found.method, Method::kExact);
    ASSERT_NEAR(found.unreliability.value, ChanceOfSplitting(Make(spec), question), 1e-12);
  }
}

TEST(ConnectivityTest, ImportanceWithGroupsAgreesWithBruteForce) {
  int mending = 0;
  for (int seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec = RandomSpecWithGroups(seed);
    for (EdgeSpec& edge : spec.edges) edge.states.clear();
    auto [question, options] = RandomQuestion(spec, seed);
    options.precision.importance = true;
    const ConnectivityResult result = Ask(spec, options);
    const Network network = Make(spec);
    std::vector<double> slopes(network.num_groups());
    testing::ForEachState(network, [&, &question = question](const testing::State& state) {
      if (testing::HoldsTogether(network, question, state)) return;
      for (int i = 0; i < network.num_groups(); ++i) {
        const Chance chance = network.groups()[i].chance;
        slopes[i] += state.probability / (state.group_up[i] ? -chance.up : chance.down);
      }
    });
    double previous = 1;
    for (const GroupImportance& item : result.groups) {
      ASSERT_NEAR(item.importance.value, slopes[Index(item.group)], 1e-11);
      ASSERT_DOUBLE_EQ(item.risk.value,
                       item.importance.value * network.group(item.group).chance.down);
      ASSERT_LE(item.risk.value, std::exchange(previous, item.risk.value));
      mending += item.risk.value < -1e-9;
    }
    for (const EdgeImportance& item : result.importance) {
      if ((seed + Index(item.edge)) % 8 != 0) continue;
      NetworkSpec changed = spec;
      changed.edges[Index(item.edge)].out_of_service = true;
      const double without = ChanceOfSplitting(Make(changed), question);
      changed.edges[Index(item.edge)].out_of_service = false;
      changed.edges[Index(item.edge)].chance = Chance();
      ASSERT_NEAR(item.importance.value, without - ChanceOfSplitting(Make(changed), question),
                  1e-11);
    }
  }
  EXPECT_GT(mending, 0);
}

// Elimination with joins, factoring and sampling share only the topology.
TEST(ConnectivityTest, ManyOverlappingGroupsKeepTheMethodsInAgreement) {
  for (int seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    NetworkSpec spec = LatticeSpec(6, 0.05);
    const int edges = static_cast<int>(spec.edges.size());
    for (int i = 0; i < 25; ++i) {
      const int first = random.Between(1, edges - 3);
      spec.groups.push_back(
          {"g" + std::to_string(i),
           {"e" + std::to_string(first), "e" + std::to_string(first + random.Between(1, 3))},
           {},
           Chance::Failing(0.03)});
      if (i % 5 == 0) spec.groups.back().nodes = {std::to_string(first * 35 / edges)};
    }
    ConnectivityOptions options{.precision = {.approach = Approach::kExact}};
    if (seed % 2 == 0) options.terminals = {"0", "35"};
    const Assessment exact = Ask(spec, options).assessment;
    ASSERT_EQ(exact.method, Method::kExact);
    options.precision.relative_error = 0.05;
    ExpectHolds(Ask(spec, options).assessment.unreliability, exact.unreliability.value);
    options.precision.approach = Approach::kSample;
    EXPECT_NEAR(Ask(spec, options).assessment.unreliability.value / exact.unreliability.value, 1,
                0.1);
  }
}

TEST(ConnectivityTest, SaysWhatItLeavesOfGroupsAndStates) {
  NetworkSpec spec = RingSpec(4, 0.1);
  spec.edges[0].states = {{1, 0.1}};
  spec.edges.push_back(
      {.id = "loop", .from = "0", .to = "0", .chance = Chance(), .directed = false});
  spec.groups = {{"duct", {"e1", "e3"}, {}, Chance::Failing(0.5)},
                 {"idle", {"loop"}, {}, Chance()}};
  const ConnectivityResult result = Ask(spec, {.polynomial = true});
  EXPECT_NEAR(result.assessment.reliability.value, 0.9477 / 2, 1e-15);
  EXPECT_NEAR(result.polynomial->lower_bound, 0.9477 / 2, 1e-9);
  EXPECT_FALSE(result.structure->guaranteed);
  ASSERT_EQ(result.warnings.size(), 3);
  EXPECT_NE(result.warnings[2].find("leave the groups out"), std::string::npos);
}

}  // namespace
}  // namespace sureflow::connectivity
