#include "core/overloads/overloads.h"

#include <gtest/gtest.h>

#include <map>
#include <set>

#include "core/dc/test_support.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

using internal::DcGrid;
using testing::BranchSpec;
using testing::LoadSpec;
using testing::MustCreate;
using testing::RandomDcGridSpec;
using testing::UnitSpec;

// The rules of docs/overloads.md, with a dense solve and the generators' level found by bisection.
class Oracle {
 public:
  explicit Oracle(const Network& network) : network_(network), grid_(*DcGrid::Create(network)) {
    for (const DcGrid::Unit& unit : grid_.units) start_.push_back(unit.scheduled);
    After({}, true);
    start_ = next_start_;
  }

  struct State {
    std::vector<double> flows;
    double lost = 0;
  };

  State After(const std::set<EdgeId>& out, bool intact = false) {
    std::vector<bool> open;
    DisjointSets islands(grid_.num_buses());
    for (const auto& branch : grid_.branches) {
      open.push_back(out.contains(branch.edge));
      if (!open.back()) islands.Join(branch.from, branch.to);
    }
    std::set<EdgeId> stopped = out;
    while (true) {
      State state;
      std::vector<double> injection(grid_.num_buses(), 0);
      std::set<int> dark;
      next_start_ = start_;
      for (int bus = 0; bus < grid_.num_buses(); ++bus) {
        const auto here = [&](int other) { return islands.Find(other) == bus; };
        if (here(bus) && !Balance(here, stopped, intact, injection, state.lost)) dark.insert(bus);
      }
      const size_t before = stopped.size();
      for (const auto& link : grid_.links) {
        if (dark.contains(islands.Find(link.from)) || dark.contains(islands.Find(link.to))) {
          stopped.insert(link.edge);
        }
      }
      if (stopped.size() > before) continue;
      for (int b = 0; b < grid_.num_branches(); ++b) {
        if (dark.contains(islands.Find(grid_.branches[b].from))) open[b] = true;
      }
      state.flows = *testing::DenseFlows(grid_, open, injection);
      return state;
    }
  }

  double Severity(const std::set<EdgeId>& out, const OverloadsOptions& options) {
    const State state = After(out);
    double severity = state.lost;
    for (int b = 0; b < grid_.num_branches(); ++b) {
      const auto& branch = grid_.branches[b];
      if (!options.monitor.empty() &&
          !std::ranges::count(options.monitor, network_.name(branch.edge)))
        continue;
      const bool emergency = options.emergency_ratings && !out.empty();
      const double over = std::abs(state.flows[b]) -
                          options.threshold * (emergency ? branch.emergency_rating : branch.rating);
      if (over > 1e-4) severity += over;
    }
    return severity;
  }

  const DcGrid& grid() const { return grid_; }

 private:
  template <typename Here>
  bool Balance(Here here, const std::set<EdgeId>& out, bool intact, std::vector<double>& injection,
               double& lost) {
    std::vector<double> given(grid_.num_buses(), 0);
    std::vector<int> units;
    double taking = 0, capacity = 0, need = 0;
    int slack = -1;
    bool linked = false;
    for (int bus = 0; bus < grid_.num_buses(); ++bus) given[bus] = -grid_.buses[bus].shunt;
    for (const auto& link : grid_.links) {
      if (out.contains(link.edge)) continue;
      linked |= here(link.from) || here(link.to);
      given[link.from] -= link.scheduled;
      given[link.to] += link.scheduled;
    }
    for (const auto& load : grid_.loads) {
      if (!here(load.bus)) continue;
      (out.contains(load.edge) ? lost : taking) += std::max(load.power, 0.0);
      if (!out.contains(load.edge)) given[load.bus] -= load.power;
    }
    for (int u = 0; u < grid_.num_units(); ++u) {
      const auto& unit = grid_.units[u];
      if (!here(unit.bus) || out.contains(unit.edge)) continue;
      units.push_back(u);
      capacity += unit.capacity;
      given[unit.bus] += start_[u];
      if (slack < 0 && grid_.buses[unit.bus].reference) slack = u;
    }
    for (int bus = 0; bus < grid_.num_buses(); ++bus) need -= here(bus) ? given[bus] : 0;
    const auto move = [&](int u, double level) {
      const double most = grid_.units[u].capacity;
      if (intact && slack >= 0 && capacity > 0) return u == slack ? need : 0;
      return std::clamp(level * most, std::min(-start_[u], 0.0), std::max(most - start_[u], 0.0));
    };
    double low = -50, high = 50, rest = 0;
    for (int step = 0; step < 70; ++step) {
      rest = need;
      for (const int u : units) rest -= move(u, (low + high) / 2);
      (rest > 0 ? low : high) = (low + high) / 2;
    }
    if ((capacity == 0 && !linked) || rest > taking + 1e-9 || rest < -1e-6) {
      lost += taking;
      return false;
    }
    for (const int u : units) {
      given[grid_.units[u].bus] += move(u, low);
      next_start_[u] += move(u, low);
    }
    for (const auto& load : grid_.loads) {
      if (rest > 1e-9 && here(load.bus) && load.power > 0 && !out.contains(load.edge)) {
        given[load.bus] += load.power * rest / taking;
      }
    }
    lost += rest > 1e-9 ? rest : 0;
    for (int bus = 0; bus < grid_.num_buses(); ++bus) injection[bus] += here(bus) ? given[bus] : 0;
    return true;
  }

  const Network& network_;
  DcGrid grid_;
  std::vector<double> start_;
  std::vector<double> next_start_;
};

std::set<EdgeId> EdgesOf(const Network& network, const std::vector<EdgeId>& edges,
                         const std::vector<NodeId>& nodes) {
  std::set<EdgeId> out(edges.begin(), edges.end());
  for (int e = 0; e < network.num_edges(); ++e) {
    for (const NodeId node : nodes) {
      if (network.edges()[e].from == node || network.edges()[e].to == node) out.insert(EdgeId{e});
    }
  }
  return out;
}

// Every set that is to be listed, by name, with its score.
std::map<std::string, double> BruteForce(const Network& network, const OverloadsOptions& options) {
  Oracle oracle(network);
  struct Event {
    std::string name;
    std::set<EdgeId> out;
    double factor;
    double severity = 0;
  };
  std::vector<Event> events;
  for (int e = 0; e < network.num_edges(); ++e) {
    const Edge& edge = network.edges()[e];
    if (edge.kind == EdgeKind::kLoad || edge.chance.up == 0) continue;
    events.push_back({network.name(EdgeId{e}), {EdgeId{e}}, edge.chance.down});
  }
  for (int g = 0; g < network.num_groups(); ++g) {
    const Group& group = network.groups()[g];
    events.push_back(
        {network.name(GroupId{g}), EdgesOf(network, group.edges, group.nodes), group.chance.down});
  }
  std::map<std::string, double> listed;
  const double intact = oracle.Severity({}, options);
  const auto offer = [&](const std::string& name, double severity, double floor, double factor) {
    const double score = severity * (options.by_risk ? factor : 1);
    if (severity > std::max(floor, intact) + 1e-3 && score > 0) listed[name] = score;
  };
  for (Event& event : events) {
    event.severity = oracle.Severity(event.out, options);
    offer(event.name, event.severity, 0, event.factor);
  }
  for (size_t i = 0; options.order == 2 && i < events.size(); ++i) {
    for (size_t j = i + 1; j < events.size(); ++j) {
      std::set<EdgeId> out = events[i].out;
      out.insert(events[j].out.begin(), events[j].out.end());
      offer(events[i].name + " + " + events[j].name, oracle.Severity(out, options),
            std::max(events[i].severity, events[j].severity), events[i].factor * events[j].factor);
    }
  }
  return listed;
}

NetworkSpec WithGroups(NetworkSpec spec, int seed) {
  Random random(seed, 1);
  for (int g = 0; g < 3; ++g) {
    GroupSpec group{.id = "tower" + std::to_string(g), .chance = Chance::Failing(0.004)};
    for (int k = 0; k < 2 + g % 2; ++k)
      group.edges.push_back(spec.edges[random.Below(spec.edges.size())].id);
    if (random.Bernoulli(0.3))
      group.nodes.push_back(spec.nodes[random.Below(spec.nodes.size())].id);
    spec.groups.push_back(group);
  }
  return spec;
}

double ScoreOf(const OutageOverloads& row, const OverloadsOptions& options) {
  return row.severity * (options.by_risk ? *row.probability : 1);
}

TEST(OverloadsTest, EverySingleAndDoubleOutageEqualsADenseSolve) {
  int splits = 0;
  for (int seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec = RandomDcGridSpec(seed, {.buses = 4 + seed % 5, .extra_branches = seed % 6});
    const Network network = MustCreate(seed % 2 ? WithGroups(spec, seed) : spec);
    const OverloadsOptions options{.order = 2,
                                   .top = 10'000,
                                   .emergency_ratings = seed % 3 == 0,
                                   .threshold = seed % 4 == 0 ? 0.2 : 1};
    const auto result = FindOverloads(network, options, {});
    ASSERT_TRUE(result.ok()) << result.status();
    const auto wanted = BruteForce(network, options);
    EXPECT_EQ(result->worst.size(), wanted.size());
    Oracle oracle(network);
    for (const OutageOverloads& row : result->worst) {
      ASSERT_TRUE(wanted.contains(row.name)) << row.name;
      EXPECT_NEAR(row.severity, wanted.at(row.name), 1e-4) << row.name;
      splits += row.new_islands > 0;
      if (!row.groups.empty()) continue;
      const Oracle::State state = oracle.After(EdgesOf(network, row.edges, row.nodes));
      EXPECT_NEAR(row.load_lost, state.lost, 1e-5);
      double lost = 0;
      for (const EdgePower& load : row.lost_loads) lost += load.power;
      EXPECT_NEAR(lost, state.lost, 1e-3);
      for (const BranchOverload& line : row.overloads) {
        EXPECT_NEAR(line.flow, state.flows[oracle.grid().place(line.edge).index], 1e-4);
      }
    }
    const std::vector<double> flows = oracle.After({}).flows;
    for (const auto& [edge, power] : result->flows) {
      const auto [part, index] = oracle.grid().place(edge);
      EXPECT_TRUE(part != DcGrid::Part::kBranch || std::abs(power - flows[index]) < 1e-4);
    }
  }
  EXPECT_GT(splits, 500);
}

// Every listed contingency is solved, so a list of all pairs shows what the bounds should leave.
TEST(OverloadsTest, BoundsNeverExcludeOneOfTheWorstPairs) {
  int64_t examined = 0, all = 0;
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec =
        RandomDcGridSpec(seed, {.buses = 45, .extra_branches = 25, .oddities = seed % 2 == 0});
    for (EdgeSpec& edge : spec.edges) {
      if (edge.reactance) *edge.capacity *= 1 + seed % 4;
    }
    const Network network = MustCreate(spec);
    OverloadsOptions options{.order = 2, .top = 1 + seed % 7 * 9, .by_risk = seed % 5 == 0};
    std::vector<std::string> ids;
    for (const EdgeSpec& edge : spec.edges) {
      if (edge.kind != EdgeKind::kLoad && edge.chance->up > 0) ids.push_back(edge.id);
    }
    OverloadsOptions every{.by_risk = options.by_risk};
    for (size_t i = 0; i < ids.size(); ++i) {
      every.list.push_back({ids[i], {ids[i]}});
      for (size_t j = i + 1; j < ids.size(); ++j) every.list.push_back({"pair", {ids[i], ids[j]}});
    }
    const OverloadsResult table = *FindOverloads(network, every, {});
    std::map<EdgeId, double> single;
    for (const OutageOverloads& row : table.worst) {
      if (row.edges.size() == 1) single[row.edges[0]] = row.severity;
    }
    std::vector<double> wanted;
    for (const OutageOverloads& row : table.worst) {
      double floor = table.intact.severity;
      if (row.edges.size() == 2)
        floor = std::max({floor, single[row.edges[0]], single[row.edges[1]]});
      const double score = ScoreOf(row, options);
      if (row.severity > floor + 1e-3 && score > 0) wanted.push_back(score);
    }
    const OverloadsResult result = *FindOverloads(network, options, {});
    ASSERT_EQ(result.worst.size(), std::min<size_t>(*options.top, wanted.size()));
    for (size_t i = 0; i < result.worst.size(); ++i) {
      EXPECT_NEAR(ScoreOf(result.worst[i], options), wanted[i], 1e-5) << i;
    }
    examined += result.pairs_examined;
    all += std::ssize(every.list);
  }
  EXPECT_LT(examined, all / 2);
}

TEST(OverloadsTest, RiskAndMonitoringEqualBruteForce) {
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const NetworkSpec spec = WithGroups(RandomDcGridSpec(seed), seed);
    const Network network = MustCreate(spec);
    OverloadsOptions options{.order = 1 + seed % 2, .top = 4, .by_risk = true};
    for (size_t e = 0; e < spec.edges.size(); e += 2) {
      if (spec.edges[e].reactance) options.monitor.push_back(spec.edges[e].id);
    }
    std::vector<double> wanted;
    for (const auto& [name, score] : BruteForce(network, options)) wanted.push_back(score);
    std::ranges::sort(wanted, std::greater());
    const OverloadsResult result = *FindOverloads(network, options, {});
    ASSERT_EQ(result.worst.size(), std::min<size_t>(4, wanted.size()));
    for (size_t i = 0; i < result.worst.size(); ++i) {
      EXPECT_NEAR(ScoreOf(result.worst[i], options), wanted[i], 1e-5);
    }
  }
}

TEST(OverloadsTest, ThreadsAndShardsGiveTheSameList) {
  const Network network =
      MustCreate(WithGroups(RandomDcGridSpec(3, {.buses = 150, .extra_branches = 90}), 3));
  OverloadsOptions options{.order = 2, .top = 30};
  const auto keys = [](const OverloadsResult& result) {
    std::vector<std::tuple<double, double, int64_t>> found;
    for (const auto& row : result.worst)
      found.emplace_back(-row.severity, -*row.probability, row.position);
    return found;
  };
  const auto whole = keys(*FindOverloads(network, options, {}));
  ASSERT_EQ(whole.size(), 30);
  EXPECT_EQ(keys(*FindOverloads(network, options, Budget().WithThreads(3))), whole);
  std::vector<std::tuple<double, double, int64_t>> merged;
  for (options.shard_count = 3; options.shard_index < 3; ++options.shard_index) {
    for (const auto& key : keys(*FindOverloads(network, options, {}))) merged.push_back(key);
  }
  std::ranges::sort(merged);
  merged.resize(30);
  EXPECT_EQ(merged, whole);
}

TEST(OverloadsTest, AStoppedSearchProvesOnlyWhatHolds) {
  const Network network =
      MustCreate(RandomDcGridSpec(5, {.buses = 300, .extra_branches = 200, .oddities = false}));
  const OverloadsOptions options{.order = 2, .top = 50};
  const OverloadsResult whole = *FindOverloads(network, options, {});
  for (const std::string phase : {"bounding pairs", "solving pairs"}) {
    StopSignal signal;
    const OverloadsResult part =
        *FindOverloads(network, options, Budget().WithSignal(&signal), [&](const Progress& now) {
          if (now.phase == phase) signal.Stop(Termination::kShutdown);
        });
    ASSERT_EQ(part.termination, Termination::kShutdown) << phase;
    std::set<std::string> found;
    for (size_t i = 0; i < part.worst.size(); ++i) {
      found.insert(part.worst[i].name);
      EXPECT_TRUE(!part.worst[i].proven || part.worst[i].name == whole.worst[i].name);
    }
    for (const OutageOverloads& row : whole.worst) {
      EXPECT_TRUE(found.contains(row.name) || row.severity <= *part.missed_bound) << row.name;
    }
  }
}

//   G1 -- a ==== b -- c -- D (30)     L1 and L2 in parallel, then L3
//                |
//                D (50)
NetworkSpec TwoCircuits() {
  return {.nodes = {{.id = "a", .reference = true}},
          .edges = {UnitSpec("G1", "a", 100, 70), BranchSpec("L1", "a", "b", 60, 0.1),
                    BranchSpec("L2", "a", "b", 90, 0.1), BranchSpec("L3", "b", "c", 60, 0.1),
                    LoadSpec("Db", "b", 50), LoadSpec("Dc", "c", 30)}};
}

TEST(OverloadsTest, NamesTheMismatchTheLostLoadAndTheOverloadedLine) {
  const Network network = MustCreate(TwoCircuits());
  const OverloadsResult result = *FindOverloads(network, {.branches_only = true}, {});
  EXPECT_EQ(result.mismatches[0].mismatch, 10);
  EXPECT_NE(result.warnings.at(0).find("10.0 MW short"), std::string::npos);
  ASSERT_EQ(result.worst.size(), 2);
  EXPECT_EQ(result.worst[0].name, "L3");
  EXPECT_EQ(network.name(result.worst[0].lost_loads.at(0).edge), "Dc");
  EXPECT_EQ(result.worst[1].name, "L2");
  EXPECT_NEAR(result.worst[1].overloads.at(0).flow_before, 40, 1e-9);
  EXPECT_NEAR(result.worst[1].overloads.at(0).flow, 80, 1e-9);
}

TEST(OverloadsTest, ReportsEveryListedContingency) {
  const OverloadsOptions options{.list = {{"quiet", {"L1"}}, {"bus b", {}, {"b"}}, {"none"}}};
  const OverloadsResult result = *FindOverloads(MustCreate(TwoCircuits()), options, {});
  ASSERT_EQ(result.worst.size(), 3);
  EXPECT_EQ(result.worst[0].name, "bus b");
  EXPECT_EQ(result.worst[0].severity, 80);
  EXPECT_EQ(result.worst[1].severity, 0);
}

TEST(OverloadsTest, AnUnlimitedGeneratorTakesTheWholeImbalance) {
  NetworkSpec spec = TwoCircuits();
  spec.edges[0].capacity = HUGE_VAL;
  spec.edges.push_back(UnitSpec("G2", "c", 100, 20));
  spec.edges.push_back(UnitSpec("G3", "b", 100, 0));
  const OverloadsOptions options{.order = 2, .edges = {"G2", "L2"}};
  const OverloadsResult result = *FindOverloads(MustCreate(spec), options, {});
  ASSERT_EQ(result.worst.size(), 1);
  EXPECT_NEAR(result.worst[0].severity, 20, 1e-6);
}

TEST(OverloadsTest, NamesAnOutageThatLeavesNoSolution) {
  NetworkSpec spec = TwoCircuits();
  spec.edges[2].reactance = 0.2;
  spec.edges.push_back(BranchSpec("C", "a", "b", 100, -0.1));
  const OverloadsResult result = *FindOverloads(MustCreate(spec), {}, {});
  EXPECT_EQ(result.unsolvable, std::vector<std::string>{"L2"});
}

TEST(OverloadsTest, RefusesBadOptionsAndTooLittleMemory) {
  const Network network = MustCreate(TwoCircuits());
  for (const OverloadsOptions& options : std::vector<OverloadsOptions>{{.order = 3},
                                                                       {.top = 0},
                                                                       {.edges = {"L9"}},
                                                                       {.list = {{"x", {"L9"}}}},
                                                                       {.monitor = {"G1"}},
                                                                       {.threshold = NAN},
                                                                       {.shard_index = 1}}) {
    EXPECT_TRUE(absl::IsInvalidArgument(FindOverloads(network, options, {}).status()));
  }
  EXPECT_TRUE(
      absl::IsResourceExhausted(FindOverloads(network, {}, Budget().WithMemory(2000)).status()));
}

}  // namespace
}  // namespace sureflow
