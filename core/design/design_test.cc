#include "core/design/design.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "core/base/random.h"
#include "core/connectivity/assess.h"
#include "core/connectivity/connectivity.h"
#include "core/design/candidates.h"
#include "core/design/geometry.h"
#include "core/design/local_bound.h"
#include "core/design/search.h"
#include "core/design/target.h"
#include "core/testing/connectivity_oracle.h"
#include "core/testing/small_networks.h"

namespace sureflow::design {
namespace {

using testing::SpecOfLinks;

constexpr double kImpossible = std::numeric_limits<double>::infinity();
constexpr int kSeedsWithoutGroups = 320;

absl::StatusOr<Design> Ask(NetworkSpec spec, const DesignOptions& options,
                           const Budget& budget = {}) {
  return DesignNetwork(CreateForConnectivity(std::move(spec), false).value(), options, budget);
}

bool Meets(NetworkSpec spec, const std::vector<EdgeSpec>& added, const DesignOptions& options) {
  spec.edges.insert(spec.edges.end(), added.begin(), added.end());
  const Network network = CreateForConnectivity(std::move(spec), false).value();
  if (options.goal == DesignGoal::kTarget) {
    testing::ConnectivityQuestion question;
    for (const std::string& name : options.terminals) question.terminals.push_back(std::stoi(name));
    return testing::ChanceOfSplitting(network, question) <= options.target.down;
  }
  testing::State state = testing::AllWorking(network);
  const auto survives_each = [&](std::vector<bool>& up) {
    bool holds = true;
    for (size_t i = 0; i < up.size() && holds; ++i) {
      up[i] = false;
      holds = testing::HoldsTogether(network, {}, state);
      up[i] = true;
    }
    return holds;
  };
  if (!testing::HoldsTogether(network, {}, state)) return false;
  for (int i = 0; i < network.num_groups() && options.goal != DesignGoal::kMultiPath; ++i) {
    testing::State struck = state;
    testing::Strike(network, GroupId(i), struck);
    if (std::ranges::count(struck.node_up, true) > 1 &&
        !testing::HoldsTogether(network, {}, struck)) {
      return false;
    }
  }
  if (options.goal == DesignGoal::kGuaranteed) return survives_each(state.edge_up);
  if (options.goal == DesignGoal::kGuaranteedAgainstNodes) return survives_each(state.node_up);
  return std::ranges::all_of(network.spec().nodes, [&](const NodeSpec& node) {
    const auto own = options.node_degrees.find(node.id);
    return std::ranges::count_if(network.spec().edges, [&](const EdgeSpec& edge) {
             return edge.from == node.id || edge.to == node.id;
           }) >= (own == options.node_degrees.end() ? options.degree : own->second);
  });
}

double LeastCost(const NetworkSpec& spec, const DesignOptions& options) {
  double least = kImpossible;
  for (unsigned set = 0; set < 1U << options.candidates.size(); ++set) {
    std::vector<EdgeSpec> added;
    double cost = 0;
    for (size_t i = 0; i < options.candidates.size(); ++i) {
      if ((set >> i & 1) == 0) continue;
      added.push_back(options.candidates[i]);
      cost += *added.back().cost;
    }
    if (cost < least && Meets(spec, added, options)) least = cost;
  }
  return least;
}

std::pair<NetworkSpec, DesignOptions> RandomCase(int seed) {
  Random random(seed);
  DesignOptions options{.goal = static_cast<DesignGoal>(seed % 4)};
  const bool target = options.goal == DesignGoal::kTarget;
  const int nodes = random.Between(3, target ? 4 : 6);
  const auto edge = [&] {
    const int from = random.Below(nodes);
    return EdgeSpec{.from = std::to_string(from),
                    .to = std::to_string((from + random.Between(1, nodes - 1)) % nodes),
                    .chance = Chance::Working(random.Uniform(0.6, 0.95)),
                    .directed = false};
  };
  NetworkSpec spec = SpecOfLinks(nodes, {}, 0);
  if (random.Bernoulli(0.4)) spec.nodes[0].chance = Chance::Working(0.95);
  for (int left = random.Below(nodes); left > 0; --left) spec.edges.push_back(edge());
  for (int left = target ? 6 : 9; left > 0; --left) {
    options.candidates.push_back(edge());
    options.candidates.back().cost = seed % 3 == 0 ? random.Below(4) : random.Uniform(1, 10);
  }
  options.degree = random.Below(4);
  options.node_degrees["1"] = random.Below(4);
  options.target = Chance::Working(random.Uniform(0.5, 0.98));
  if (target && random.Bernoulli(0.4)) options.terminals = {"0", "2"};
  if (seed >= kSeedsWithoutGroups) {
    for (int left = target ? 1 : nodes; left > 0; --left) spec.edges.push_back(edge());
    options.candidates.pop_back();
    testing::AddDependence(spec, seed, target ? 2 : 4, 0);
    for (GroupSpec& group : spec.groups) group.chance = Chance::Failing(random.Uniform(0, 0.15));
  }
  return {spec, options};
}

NetworkSpec Scattered(int nodes, uint64_t seed) {
  Random random(seed);
  NetworkSpec spec = SpecOfLinks(nodes, {}, 0);
  for (NodeSpec& node : spec.nodes) node.position = Position{random.Uniform(), random.Uniform()};
  return spec;
}

TEST(DesignTest, EveryGoalAgreesWithBruteForce) {
  int impossible = 0;
  for (int seed = 0; seed < 2 * kSeedsWithoutGroups; ++seed) {
    SCOPED_TRACE(seed);
    auto [spec, options] = RandomCase(seed);
    const double least = LeastCost(spec, options);
    const absl::StatusOr<Design> design = Ask(spec, options);
    if (least == kImpossible) {
      ++impossible;
      ASSERT_TRUE(absl::IsInvalidArgument(design.status())) << design.status();
      continue;
    }
    ASSERT_TRUE(design.ok()) << design.status();
    ASSERT_NEAR(design->cost, least, 1e-9);
    ASSERT_TRUE(design->proved_least);
    ASSERT_TRUE(Meets(spec, design->edges, options));

    options.greedy_only = true;
    const Design greedy = Ask(spec, options).value();
    ASSERT_TRUE(Meets(spec, greedy.edges, options));
    ASSERT_EQ(greedy.proved_least, greedy.cost == 0);
  }
  EXPECT_GT(impossible, 20);
  EXPECT_LT(impossible, 320);
}

TEST(DesignTest, PairSwapsUntangleNodesOnACircle) {
  NetworkSpec spec = SpecOfLinks(12, {}, 0);
  const double angle = std::acos(-1) / 6;
  for (int i = 0; i < 12; ++i)
    spec.nodes[i].position = {std::cos(5 * i * angle), std::sin(5 * i * angle)};
  const Design design =
      Ask(spec, {.goal = DesignGoal::kMultiPath, .degree = 2, .greedy_only = true}).value();
  EXPECT_NEAR(design.cost, 24 * std::sin(angle / 2), 1e-12);
  EXPECT_EQ(design.termination, Termination::kUnproved);
  EXPECT_EQ(design.before.parts, 12);
  EXPECT_EQ(design.after.structure.node_cut.size(), 2);
}

TEST(DesignTest, ATargetThatIsMetExactlyCounts) {
  NetworkSpec spec = SpecOfLinks(4, {{0, 1}, {1, 2}, {2, 3}}, 0.1);
  const Design design =
      Ask(spec,
          {.goal = DesignGoal::kTarget,
           .target = Chance::Working(0.9477),
           .candidates = {{.from = "3", .to = "0", .cost = 5}, {.from = "0", .to = "2", .cost = 1}},
           .candidate_chance = Chance::Failing(0.1)})
          .value();
  ASSERT_EQ(design.edges.size(), 1);
  EXPECT_EQ(design.edges[0].id, "new1");
  EXPECT_NEAR(design.before.reliability->reliability.value, 0.729, 1e-15);
  EXPECT_NEAR(design.after.reliability->reliability.value, 0.9477, 1e-15);
}

TEST(DesignTest, ErrorsNameTheCause) {
  const NetworkSpec bow_tie =
      SpecOfLinks(6, {{0, 1}, {1, 2}, {2, 0}, {2, 3}, {3, 4}, {4, 2}, {4, 5}}, 0.1);
  const EdgeSpec spare{.from = "0", .to = "1", .chance = Chance::Working(0.9), .cost = 1};
  const EdgeSpec tail{.from = "3", .to = "5", .chance = Chance::Working(0.9), .cost = 1};
  const std::vector<std::pair<DesignOptions, std::string>> cases = {
      {{.candidates = {spare}}, "node '5' has too few edges to the rest, only 'e7'"},
      {{.goal = DesignGoal::kGuaranteedAgainstNodes, .candidates = {tail}},
       "nodes '0', '1' have no way to the rest but through node '2'"},
      {{.goal = DesignGoal::kMultiPath, .degree = 3, .candidates = {spare, tail}}, "node '5' has"},
      {{.goal = DesignGoal::kTarget, .target = Chance::Working(0.88), .candidates = {spare}},
       "add most to it are 'e7'"},
      {{}, "node '0' has no position"},
      {{.candidates = {{.from = "0", .to = "x"}}}, "candidates[0].to names 'x'"},
      {{.candidates = {{.id = "e1", .from = "0", .to = "5"}}}, "as another edge does"},
      {{.candidates = {{.from = "0", .to = "5", .cost = -1}}}, "costs -1"},
      {{.goal = DesignGoal::kTarget, .candidates = {{.from = "0", .to = "5", .cost = 1}}},
       "has no probability"}};
  for (const auto& [options, expected] : cases) {
    const absl::Status status = Ask(bow_tie, options).status();
    std::string message(status.message());
    std::ranges::replace(message, '"', '\'');
    EXPECT_NE(message.find(expected), std::string::npos) << status;
  }
}

//   0 === 1 === 2     The two edges from 1 to 2 share a tower.
TEST(DesignTest, AGroupIsASingleFailureAndCandidatesTakeLabels) {
  NetworkSpec spec = SpecOfLinks(3, {{0, 1}, {0, 1}, {1, 2}, {1, 2}}, 0.1);
  spec.nodes[2].label = "Far";
  spec.groups = {{.id = "tower", .edges = {"e3", "e4"}}};
  const Design design = Ask(spec, {.candidates = {{.from = "0", .to = "Far", .cost = 1}}}).value();
  ASSERT_EQ(design.edges.size(), 1);
  EXPECT_EQ(design.edges[0].to, "2");
  EXPECT_EQ(design.before.structure.splitting_groups, std::vector{0});
  EXPECT_FALSE(design.before.reliability.has_value());
  const absl::Status status =
      Ask(spec, {.candidates = {{.from = "0", .to = "1", .cost = 1}}}).status();
  EXPECT_NE(status.message().find("once group \"tower\" has struck"), std::string::npos) << status;
}

TEST(DesignTest, TheRecheckFailsOnSamplesOrBoundsThatDisagree) {
  const connectivity::Assessment sampled{
      .unreliability = {0.1, 0.094, 0.106}, .method = Method::kSampled, .samples = 10'000};
  connectivity::Assessment found = sampled;
  EXPECT_FALSE(internal::ConfirmTarget(0.05, found));
  found.proved_unreliability = Estimate::Between(0.096, 1);
  EXPECT_FALSE(internal::ConfirmTarget(0.095, found));
  found = sampled;
  ASSERT_TRUE(internal::ConfirmTarget(0.093, found));  // One sample in a hundred is so far out.
  EXPECT_EQ(found.unreliability.upper, 0.093);

  const Site site{.costs = {5, 3}};
  const ProgressSink quiet;
  Incumbent best(site, quiet);
  best.Offer({0}, "");
  best.RaiseBound(4);
  EXPECT_FALSE(best.contradicted());
  best.Offer({1}, "");
  EXPECT_TRUE(best.contradicted());
}

TEST(DesignTest, ALargeSiteGetsAValidDesignAndABoundInTime) {
  for (const DesignGoal goal : {DesignGoal::kGuaranteedAgainstNodes, DesignGoal::kMultiPath}) {
    const Design design =
        Ask(Scattered(300, 1), {.goal = goal, .degree = 3}, Budget::Seconds(1)).value();
    EXPECT_LE(design.cost_bound, design.cost);
    EXPECT_GE(design.after.least_degree, goal == DesignGoal::kMultiPath ? 3 : 2);
    EXPECT_EQ(design.after.parts, 1);
  }
}

TEST(DesignTest, ATargetFarAwayIsReachedInBatches) {
  NetworkSpec spec = Scattered(60, 3);
  const DesignOptions options{.goal = DesignGoal::kTarget,
                              .target = Chance::Working(0.99),
                              .candidate_chance = Chance::Working(0.99),
                              .greedy_only = true};
  const Design design = Ask(spec, options).value();
  EXPECT_LT(design.edges.size(), 90);
  spec.edges = design.edges;
  const ConnectivityResult built =
      AssessConnectivity(CreateForConnectivity(spec).value(), {}, {}).value();
  EXPECT_GE(built.assessment.reliability.lower, 0.99);
}

TEST(LocalBoundTest, IsNeverBelowTheUnreliability) {
  int close = 0;
  for (int seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    NetworkSpec spec = testing::RingSpec(random.Between(3, 5), 0);
    const auto node = [&] {
      return spec.nodes[random.Below(static_cast<int>(spec.nodes.size()))].id;
    };
    for (int left = 3; left > 0; --left) spec.edges.push_back({.from = node(), .to = node()});
    for (EdgeSpec& edge : spec.edges) edge.chance = Chance::Failing(random.Uniform(0, 0.2));
    for (int i = 1; seed % 2 == 0 && i < 3; ++i) spec.nodes[i].chance = Chance::Failing(0.1);
    if (seed % 3 == 0) testing::AddDependence(spec, seed, 1, 0);
    const Network network = CreateForConnectivity(spec).value();
    const Site site{connectivity::Equipment(network).topology};
    if (site.num_nodes() < 2) continue;
    std::vector<double> terms;
    const double bound = internal::LocalBound(site).Of({}, {}, terms);
    const double truth = testing::ChanceOfSplitting(network, {});
    ASSERT_GE(bound, truth - 1e-15);
    close += bound < 1.5 * truth;
  }
  EXPECT_GT(close, 100);
}

TEST(LocalBoundTest, ReachesATargetThatEliminationConfirms) {
  const Network network = CreateForConnectivity(Scattered(70, 4)).value();
  const connectivity::Equipment equipment(network);
  const Site site =
      SurveySite(network, equipment, {.candidate_chance = Chance::Failing(0.05)}, {})->site;
  const Choice choice = internal::LocalBound(site).Reach(0.02, {}).value();
  const Estimate found = Assess(site.With(choice), {}, {.relative_error = 0.05}, {}).unreliability;
  EXPECT_LE(found.lower, 0.02);
  EXPECT_GT(found.upper, 0.005);
}

TEST(GeometryTest, NearbyPairsHoldEachNodesNearest) {
  std::vector<Position> positions;
  for (const NodeSpec& node : Scattered(200, 2).nodes) positions.push_back(*node.position);
  const auto pairs = NearbyPairs(positions, 3, {}).value();
  for (int a = 0; a < 200; ++a) {
    std::vector<std::pair<double, int>> others;
    for (int b = 0; b < 200; ++b) others.emplace_back(Distance(positions[a], positions[b]), b);
    std::ranges::sort(others);
    for (int k = 1; k <= 3; ++k) {
      const int b = others[k].second;
      ASSERT_TRUE(std::ranges::binary_search(pairs, std::pair(std::min(a, b), std::max(a, b))));
    }
  }
}

TEST(GeometryTest, GeographicDistancesFollowGreatCircles) {
  EXPECT_NEAR(Distance({0, 0, true}, {0, 90, true}), 10007.56, 0.01);
  EXPECT_NEAR(Distance({179.5, 0, true}, {-179.5, 0, true}), 111.195, 0.001);
}

}  // namespace
}  // namespace sureflow::design
