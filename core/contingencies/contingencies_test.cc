#include "core/contingencies/contingencies.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/base/random.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

using testing::MustCreate;

// A set of edges, and of nodes counted on from the last edge.
using Elements = std::set<int>;

Elements ElementsOf(const Network& network, const Contingency& contingency) {
  Elements elements;
  for (const EdgeId edge : contingency.edges) elements.insert(Index(edge));
  for (const NodeId node : contingency.nodes) elements.insert(network.num_edges() + Index(node));
  return elements;
}

Amount FlowWithout(const Network& network, const Elements& elements) {
  testing::State state = testing::AllWorking(network);
  for (const int i : elements) {
    (i < network.num_edges() ? state.edge_up[i] : state.node_up[i - network.num_edges()]) = false;
  }
  return std::min(testing::MaxFlowOf(network, state), network.demand().value_or(kUnlimited));
}

// The severity of every set that counts, by trying them all.
std::map<Elements, double> BruteForce(const Network& network, const ContingenciesOptions& options) {
  std::map<int, double> down;
  for (int i = 0; i < network.num_edges(); ++i) {
    if (network.edges()[i].kind != EdgeKind::kLoad) down[i] = network.edges()[i].chance.down;
  }
  for (int i = 0; i < network.num_nodes() && options.include_nodes; ++i) {
    const Chance chance = network.nodes()[i].chance;
    if (chance.uncertain()) down[network.num_edges() + i] = chance.down;
  }
  std::map<Elements, Amount> flows = {{{}, FlowWithout(network, {})}};
  for (const auto& [element, unused] : down) {
    for (const auto& [set, flow] : std::map(flows)) {
      Elements larger = set;
      larger.insert(element);
      if (larger.size() <= options.order) flows[larger] = FlowWithout(network, larger);
    }
  }
  std::map<Elements, double> severities;
  for (const auto& [set, flow] : flows) {
    auto severity = static_cast<double>(flows[{}] - flow);
    for (const int element : set) {
      Elements smaller = set;
      smaller.erase(element);
      if (flows[smaller] == flow) severity = 0;
      if (options.severity == Severity::kRisk) severity *= down[element];
    }
    if (severity > 0) severities[set] = severity;
  }
  return severities;
}

// A ring of buses with chords, generators and loads.
NetworkSpec GridSpec(uint64_t seed, int buses) {
  Random random(seed);
  std::vector<testing::ArcSpec> arcs;
  const auto bus = [&](int i) { return std::to_string(i % buses); };
  for (int i = 0; i < buses; ++i) {
    if (i % 3 == 0) arcs.push_back({"GEN", bus(i), 4.0 + random.Below(12), 0.9});
    arcs.push_back({bus(i), "LOAD", 1.0 + random.Below(4), 1});
    arcs.push_back({bus(i), bus(i + 1), 2.0 + random.Below(6), random.Uniform(0.9, 0.999)});
    if (i % 2 == 0) arcs.push_back({bus(i), bus(random.Below(buses)), 3, 0.95});
  }
  NetworkSpec spec = testing::SpecOfArcs(arcs, "GEN", "LOAD");
  for (EdgeSpec& edge : spec.edges) edge.directed = edge.from == "GEN" || edge.to == "LOAD";
  return spec;
}

double SeverityOf(const ContingenciesResult& result, const Contingency& contingency,
                  Severity severity) {
  const auto lost = static_cast<double>(result.flow - contingency.flow_after);
  return severity == Severity::kRisk ? lost * contingency.probability : lost;
}

TEST(ContingenciesTest, AgreesWithTryingEverySet) {
  for (int seed = 0; seed < 400 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network =
        MustCreate(seed % 5 == 0 ? GridSpec(seed, 8) : testing::RandomSmallSpec(seed, 14));
    const ContingenciesOptions options{
        .order = random.Between(1, 3),
        .top = random.Bernoulli(0.2) ? 1000 : random.Between(1, 8),
        .severity = random.Bernoulli(0.5) ? Severity::kRisk : Severity::kFlowLost,
        .include_nodes = random.Bernoulli(0.5)};
    const std::map<Elements, double> truth = BruteForce(network, options);
    std::vector<double> worst;
    worst.reserve(truth.size());
    for (const auto& [set, severity] : truth) worst.push_back(severity);
    std::ranges::sort(worst, std::greater());

    const auto result = FindContingencies(network, options, {});
    const auto parallel = FindContingencies(network, options, Budget().WithThreads(3));
    ASSERT_TRUE(result.ok() && parallel.ok());
    EXPECT_EQ(result->termination, Termination::kOptimal);
    ASSERT_EQ(result->worst.size(), std::min<size_t>(options.top, worst.size()));
    ASSERT_EQ(parallel->worst.size(), result->worst.size());
    std::set<Elements> seen;
    for (size_t i = 0; i < result->worst.size(); ++i) {
      const Contingency& found = result->worst[i];
      const Elements set = ElementsOf(network, found);
      EXPECT_TRUE(truth.contains(set) && seen.insert(set).second && found.proven);
      EXPECT_EQ(found.flow_after, FlowWithout(network, set));
      EXPECT_NEAR(SeverityOf(*result, found, options.severity), worst[i], 1e-12 * worst[i]);
      EXPECT_EQ(ElementsOf(network, parallel->worst[i]), set);
    }
  }
}

TEST(ContingenciesTest, CutOffLoadsAreThoseThatCanGetNoFlowAtAll) {
  int cut_off = 0;
  for (int seed = 0; seed < 10; ++seed) {
    const Network network = MustCreate(GridSpec(seed, 8));
    const auto result = FindContingencies(network, {.order = 3, .top = 60}, {});
    for (const Contingency& found : result->worst) {
      Elements loads;
      for (int i = 0; i < network.num_edges(); ++i) {
        if (network.edges()[i].kind == EdgeKind::kLoad) loads.insert(i);
      }
      for (const int load : loads) {
        Elements others = ElementsOf(network, found);
        others.insert(loads.begin(), loads.end());
        others.erase(load);
        EXPECT_EQ(std::ranges::count(found.cut_off.largest, EdgeId(load)),
                  FlowWithout(network, others) == 0 ? 1 : 0);
      }
      cut_off += found.cut_off.count;
    }
  }
  EXPECT_GT(cut_off, 100);
}

TEST(ContingenciesTest, AStoppedSearchBoundsWhatItMissed) {
  const Network network = MustCreate(GridSpec(3, 12));
  const ContingenciesOptions options{.order = 3, .top = 30};
  const std::map<Elements, double> truth = BruteForce(network, options);
  const auto whole = FindContingencies(network, options, {});
  int stopped = 0;
  for (int reports = 1; reports < 60; reports += 2) {
    StopSignal signal;
    const auto stop = [&, left = reports](const Progress&) mutable {
      if (--left == 0) signal.Stop(Termination::kCancelled);
    };
    const auto result = FindContingencies(network, options, Budget().WithSignal(&signal), stop);
    ASSERT_TRUE(result.ok());
    if (!result->missed_bound) continue;
    ++stopped;
    EXPECT_EQ(result->termination, Termination::kCancelled);
    std::map<Elements, double> missed = truth;
    for (size_t i = 0; i < result->worst.size(); ++i) {
      const Elements set = ElementsOf(network, result->worst[i]);
      missed.erase(set);
      EXPECT_TRUE(!result->worst[i].proven || set == ElementsOf(network, whole->worst[i]));
    }
    for (const auto& [set, severity] : missed) EXPECT_LE(severity, *result->missed_bound);
  }
  EXPECT_GT(stopped, 5);
}

TEST(ContingenciesTest, LooksAtFewOfTheSets) {
  const Network network = MustCreate(GridSpec(1, 200));
  const auto result = FindContingencies(network, {.order = 3, .top = 5}, {});
  const int64_t edges = network.num_edges() - 200;
  EXPECT_LT(result->sets_examined, edges * (edges - 1) * (edges - 2) / 6 / 50);
}

TEST(ContingenciesTest, NarrowsTheCandidatesAndRefusesBadOptions) {
  const Network network = MustCreate(GridSpec(2, 9));
  const auto branches = FindContingencies(network, {.branches_only = true}, {});
  ASSERT_FALSE(branches->worst.empty());
  for (const Contingency& found : branches->worst) {
    for (const EdgeId edge : found.edges) EXPECT_NE(network.edge(edge).kind, EdgeKind::kGenerator);
  }
  for (const ContingenciesOptions& options :
       std::vector<ContingenciesOptions>{{.order = 0},
                                         {.order = 4},
                                         {.top = 0},
                                         {.edges = {"nope"}},
                                         {.edges = {"e1"}, .branches_only = true}}) {
    EXPECT_EQ(FindContingencies(network, options, {}).status().code(),
              absl::StatusCode::kInvalidArgument);
  }
}

}  // namespace
}  // namespace sureflow
