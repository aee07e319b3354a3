#include "core/dispatch/dispatch.h"

#include <gtest/gtest.h>

#include <ClpSimplex.hpp>
#include <numeric>
#include <set>

#include "core/dc/test_support.h"
#include "core/dispatch/check.h"
#include "core/dispatch/cover.h"
#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

using internal::DcGrid;
using testing::BranchSpec;
using testing::LoadSpec;
using testing::MustCreate;
using testing::RandomDcGridSpec;
using testing::UnitSpec;

// Brute force over the sets of critical outages. Each is one program for Clp, in which the flows of
// the intact grid and after each secured outage follow from dense solves.
class BruteForce {
 public:
  struct Outage {
    std::string name;
    std::vector<bool> open;
    double weight = 0;
  };

  BruteForce(const Network& network, const DispatchOptions& options)
      : network_(network), grid_(*DcGrid::Create(network)), options_(options) {
    for (const auto& unit : grid_.units) {
      terms_.push_back({unit.bus, -1, unit.minimum, unit.capacity, unit.scheduled, true});
    }
    for (const auto& load : grid_.loads) {
      const double given = -load.power;
      terms_.push_back(
          {load.bus, -1, std::min(given, 0.0), std::max(given, 0.0), given, given > 0});
    }
    for (const auto& link : grid_.links)
      terms_.push_back({link.to, link.from, link.least, link.most});
    for (const auto& line : grid_.branches) {
      Add(network.name(line.edge), {line.edge}, network.edge(line.edge).chance);
    }
    for (int g = 0; g < network.num_groups(); ++g) {
      Add(network.name(GroupId{g}), network.groups()[g].edges, network.groups()[g].chance);
    }
  }

  // The most load served or, given `served`, the fewest MW moved. NaN if nothing is feasible.
  double Solve(uint32_t secured, std::optional<double> served) const {
    ClpSimplex lp;
    lp.setLogLevel(0);
    const int count = static_cast<int>(terms_.size());
    lp.resize(0, 2 * count);
    std::vector<double> loads(2 * count, 0), moves(2 * count, 0);
    for (int t = 0; t < count; ++t) {
      const Term& term = terms_[t];
      lp.setColumnBounds(t, term.least, term.most);
      lp.setColumnBounds(count + t, 0, 1e6);
      loads[t] = term.other < 0 && !term.supplies ? -1 : 0;
      moves[count + t] = term.supplies;
      lp.setObjectiveCoefficient(t, served ? 0 : -loads[t]);
      lp.setObjectiveCoefficient(count + t, served && term.supplies);
      for (const double sign : {1, -1}) {
        std::vector<double> row(2 * count, 0);
        row[t] = sign;
        row[count + t] = 1;
        AddRow(lp, row, sign * term.scheduled, 1e9);
      }
    }
    if (served) AddRow(lp, loads, *served - 1e-6, *served);
    if (served && options_.most_moved) AddRow(lp, moves, 0, *options_.most_moved);
    const std::vector<bool> closed(grid_.num_branches(), false);
    DisjointSets islands = IslandsOf(closed);
    for (int root = 0; root < grid_.num_buses(); ++root) {
      std::vector<double> row(2 * count, 0);
      for (int t = 0; t < count; ++t) {
        row[t] = (islands.Find(terms_[t].bus) == root) -
                 (terms_[t].other >= 0 && islands.Find(terms_[t].other) == root);
      }
      AddRow(lp, row, 0, 0);
    }
    AddRatings(lp, closed, false);
    for (size_t k = 0; k < outages.size(); ++k) {
      if (secured >> k & 1) AddRatings(lp, outages[k].open, options_.emergency_ratings);
    }
    lp.dual();
    return lp.isProvenOptimal() ? std::abs(lp.objectiveValue()) : NAN;
  }

  double LeastWeight(double served, size_t next = 0, uint32_t secured = 0, double weight = 0,
                     double best = HUGE_VAL) const {
    if (weight >= best || next == outages.size()) return std::min(weight, best);
    if (!std::isnan(Solve(secured | 1 << next, served))) {
      best = LeastWeight(served, next + 1, secured | 1 << next, weight, best);
    }
    return LeastWeight(served, next + 1, secured, weight + outages[next].weight, best);
  }

  std::vector<Outage> outages;
  double weight_of_splits = 0;

 private:
  struct Term {
    int bus;
    int other;
    double least;
    double most;
    double scheduled = 0;
    bool supplies = false;
  };

  static void AddRow(ClpSimplex& lp, const std::vector<double>& row, double lower, double upper) {
    std::vector<int> columns;
    std::vector<double> values;
    for (size_t j = 0; j < row.size(); ++j) {
      if (std::abs(row[j]) < 1e-8) continue;
      columns.push_back(j);
      values.push_back(row[j]);
    }
    lp.addRow(columns.size(), columns.data(), values.data(), lower, upper);
  }

  DisjointSets IslandsOf(const std::vector<bool>& open) const {
    DisjointSets islands(grid_.num_buses());
    for (int b = 0; b < grid_.num_branches(); ++b) {
      if (!open[b]) islands.Join(grid_.branches[b].from, grid_.branches[b].to);
    }
    return islands;
  }

  void Add(const std::string& name, const std::vector<EdgeId>& edges, Chance chance) {
    Outage outage{name, std::vector<bool>(grid_.num_branches(), false), chance.weight()};
    for (const EdgeId edge : edges) {
      if (grid_.place(edge).part == DcGrid::Part::kBranch)
        outage.open[grid_.place(edge).index] = true;
    }
    DisjointSets before = IslandsOf(std::vector<bool>(grid_.num_branches(), false));
    DisjointSets after = IslandsOf(outage.open);
    std::set<int> whole, parts;
    for (const Term& term : terms_) {
      for (const int bus : {term.bus, term.other}) {
        if (bus < 0 || (term.least == 0 && term.most == 0)) continue;
        whole.insert(before.Find(bus));
        parts.insert(after.Find(bus));
      }
    }
    if (parts.size() > whole.size()) {
      weight_of_splits += outage.weight;
    } else if (outage.weight > 0) {
      outages.push_back(outage);
    }
  }

  void AddRatings(ClpSimplex& lp, const std::vector<bool>& open, bool emergency) const {
    auto& flows = cache_[open];
    for (size_t t = flows.size(); t <= terms_.size(); ++t) {
      std::vector<double> injection(grid_.num_buses(), 0);
      if (t < terms_.size()) injection[terms_[t].bus] += 1;
      if (t < terms_.size() && terms_[t].other >= 0) injection[terms_[t].other] -= 1;
      flows.push_back(*testing::DenseFlows(grid_, open, injection));
    }
    for (int b = 0; b < grid_.num_branches(); ++b) {
      const double rating =
          emergency ? grid_.branches[b].emergency_rating : grid_.branches[b].rating;
      if (std::isinf(rating)) continue;
      std::vector<double> row;
      for (size_t t = 0; t < terms_.size(); ++t) row.push_back(flows[t][b] - flows.back()[b]);
      AddRow(lp, row, -rating - flows.back()[b] - 1e-5, rating - flows.back()[b] + 1e-5);
    }
  }

  const Network& network_;
  DcGrid grid_;
  DispatchOptions options_;
  std::vector<Term> terms_;
  mutable std::map<std::vector<bool>, std::vector<std::vector<double>>> cache_;
};

TEST(DispatchTest, EqualsBruteForceOverTheSetsOfCriticalOutages) {
  int with_critical = 0, with_shed = 0, refused = 0;
  for (int seed = 0; seed < 220; ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec =
        RandomDcGridSpec(seed, {.buses = 5 + seed % 3, .extra_branches = 3 + seed % 3});
    Random random(seed, 2);
    for (int g = 0; g < seed % 3; ++g) {
      const auto any = [&] { return spec.edges[random.Below(spec.edges.size())].id; };
      spec.groups.push_back(
          {"tower" + std::to_string(g), {any(), any(), any()}, {}, Chance::Failing(0.03)});
    }
    if (seed % 7 == 0) spec.demand = 20;
    DispatchOptions options{.emergency_ratings = seed % 4 == 0};
    if (seed % 5 == 0) options.most_moved = 90;
    const Network network = MustCreate(spec);
    const BruteForce oracle(network, options);
    const double most = oracle.Solve(0, std::nullopt);
    const double demand = spec.demand.value_or(most);
    const auto answer = SolveDispatch(network, options, {});
    if (std::isnan(most) || std::isnan(oracle.Solve(0, demand))) {
      EXPECT_TRUE(absl::IsInvalidArgument(answer.status())) << answer.status();
      ++refused;
      continue;
    }
    ASSERT_TRUE(answer.ok()) << answer.status();
    EXPECT_EQ(answer->termination, Termination::kOptimal);
    EXPECT_NEAR(answer->served, demand, 1e-3);
    EXPECT_NEAR(answer->most_served, most, 1e-3);
    const double served = std::min(demand, answer->served);
    EXPECT_NEAR(-answer->log_reliability, oracle.weight_of_splits + oracle.LeastWeight(served),
                1e-9);
    EXPECT_EQ(answer->log_reliability_bound, answer->log_reliability);
    uint32_t secured = 0;
    for (size_t k = 0; k < oracle.outages.size(); ++k) {
      const bool critical =
          std::ranges::count(answer->critical, oracle.outages[k].name, &CriticalOutage::name);
      secured |= uint32_t{!critical} << k;
    }
    EXPECT_NEAR(answer->moved, oracle.Solve(secured, served), 0.02);
    with_critical += !answer->critical.empty();
    with_shed += std::ranges::any_of(answer->set_points, [&](const SetPoint& point) {
      return !spec.demand && spec.edges[Index(point.edge)].to == kLoadNode;
    });
  }
  EXPECT_GT(with_critical, 50);
  EXPECT_GT(with_shed, 10);
  EXPECT_GT(refused, 3);
}

TEST(DispatchTest, AStoppedSearchHasAValidPlanAndATrueBound) {
  NetworkSpec spec = RandomDcGridSpec(4, {.buses = 40, .extra_branches = 30, .oddities = false});
  const Network network = MustCreate(spec);
  int reports = 0;
  const DispatchAnswer best = *SolveDispatch(network, {}, {}, [&](const Progress&) { ++reports; });
  ASSERT_EQ(best.termination, Termination::kOptimal);
  ASSERT_GT(reports, 2);
  for (int stop = 1; stop < reports; ++stop) {
    StopSignal signal;
    int seen = 0;
    const auto early =
        SolveDispatch(network, {}, Budget().WithSignal(&signal), [&](const Progress&) {
          if (++seen == stop + 1) signal.Stop(Termination::kShutdown);
        });
    ASSERT_TRUE(early.ok()) << early.status();
    EXPECT_LE(early->log_reliability, best.log_reliability + 1e-12);
    EXPECT_GE(early->log_reliability_bound, best.log_reliability - 1e-12);
  }
  const DispatchAnswer close = *SolveDispatch(network, {.tolerance = 0.9}, {});
  EXPECT_LE(close.log_reliability_bound - close.log_reliability, -0.9 * close.log_reliability);
  const DispatchAnswer rough = *SolveDispatch(network, {.beta = 1e-3}, {});
  EXPECT_EQ(rough.termination, Termination::kTargetReached);
  EXPECT_LT(rough.log_reliability, best.log_reliability);
}

//   G1 -- a ==== b -- G2     two circuits of 60 MW; the load of 100 MW is at b
NetworkSpec TwoAreas() {
  return {.nodes = {{.id = "a", .reference = true}},
          .edges = {UnitSpec("G1", "a", 120, 100), UnitSpec("G2", "b", 80, 0),
                    BranchSpec("L1", "a", "b", 60, 0.1, 0.01),
                    BranchSpec("L2", "a", "b", 70, 0.1, 0.02), LoadSpec("D", "b", 100)}};
}

TEST(DispatchTest, MovesNoMoreThanItMustOrMay) {
  const Network network = MustCreate(TwoAreas());
  const DispatchAnswer free = *SolveDispatch(network, {}, {});
  EXPECT_EQ(free.present.critical_count, 2);
  EXPECT_NEAR(free.moved, 80, 1e-6);
  EXPECT_EQ(free.log_reliability, 0);
  const DispatchAnswer capped = *SolveDispatch(network, {.most_moved = 70}, {});
  EXPECT_NEAR(capped.moved, 60, 1e-6);
  ASSERT_EQ(capped.critical.size(), 1);
  EXPECT_EQ(capped.critical[0].name, "L2");
  EXPECT_TRUE(capped.critical[0].unavoidable);
  EXPECT_NEAR(capped.critical[0].worst->flow, 70, 1e-6);
  EXPECT_NEAR(SolveDispatch(network, {.edges = {"L1"}}, {})->moved, 60, 1e-6);
  EXPECT_EQ(SolveDispatch(network, {.list = {{"both", {"L1", "L2"}}}}, {})->splits.at(0).name,
            "both");
}

TEST(DispatchTest, SaysByHowMuchALimitCannotBeMet) {
  const auto fault = [](const NetworkSpec& spec, const DispatchOptions& options = {}) {
    return std::string(
        SolveDispatch(MustCreate(spec, {false, false}), options, {}).status().message());
  };
  NetworkSpec spec = TwoAreas();
  spec.edges[0].minimum = 112;
  EXPECT_NE(fault(spec).find("island of bus \"a\" (2 buses) they are 12.0000 MW"),
            std::string::npos)
      << fault(spec);
  spec = TwoAreas();
  spec.demand = 101;
  EXPECT_NE(fault(spec).find("at most 100.0000 MW"), std::string::npos) << fault(spec);
  spec = TwoAreas();
  spec.edges[0].scheduled = 90;
  EXPECT_NE(fault(spec, {.most_moved = 5}).find("takes 10.0000 MW"), std::string::npos);
  spec.edges[2].phase_shift = 30;
  EXPECT_NE(fault(spec).find("phase shifts"), std::string::npos) << fault(spec);
  spec = TwoAreas();
  spec.edges[3].chance.reset();
  EXPECT_NE(fault(spec).find("\"L2\" has no probability"), std::string::npos);
}

TEST(DispatchTest, TheCheckerRefusesAWrongPlan) {
  NetworkSpec spec = TwoAreas();
  spec.edges[2].capacity = 40;
  const Network network = MustCreate(spec);
  const DcGrid grid = *DcGrid::Create(network);
  const auto passes = [&](std::vector<double> outputs) {
    return internal::CheckDispatch(grid, {std::move(outputs), {100}}, {}, false, {}).ok();
  };
  EXPECT_TRUE(passes({80, 20}));
  EXPECT_FALSE(passes({81, 19}));
  EXPECT_FALSE(passes({60, 20}));
  EXPECT_FALSE(passes({10, 90}));
}

TEST(DispatchTest, FindsWhatATransportPlanWouldOverload) {
  NetworkSpec spec = TwoAreas();
  spec.edges[2].capacity = 30;
  const auto overloads = *OverloadsOfPlan(MustCreate(spec), {100, 0, 30, 70, 100}, {});
  ASSERT_EQ(overloads.size(), 1);
  EXPECT_NEAR(overloads[0].flow, 50, 1e-9);
}

TEST(ConflictCoverTest, EqualsEnumerationAsConflictsArrive) {
  for (int seed = 0; seed < 60; ++seed) {
    Random random(seed);
    std::vector<double> weights;
    for (int e = 0; e < 11; ++e) weights.push_back(seed % 2 ? random.Uniform(0.1, 1) : 0.01);
    internal::ConflictCover cover(weights);
    std::vector<bool> covers(1 << 11, true);
    for (int step = 0; step < 30; ++step) {
      std::set<int> members;
      for (int k = random.Between(2, 4); k > 0; --k) members.insert(random.Below(11));
      cover.Add({members.begin(), members.end()});
      double least = HUGE_VAL;
      for (size_t set = 0; set < covers.size(); ++set) {
        if (std::ranges::none_of(members, [&](int e) { return set >> e & 1; })) covers[set] = false;
        double weight = 0;
        for (int e = 0; e < 11 && covers[set]; ++e) weight += (set >> e & 1) * weights[e];
        if (covers[set]) least = std::min(least, weight);
      }
      const auto found = cover.Solve(std::vector(11, true), step % 2 ? 1 : 10'000, {});
      ASSERT_LE(found.bound, least + 1e-9);
      ASSERT_TRUE(step % 2 || (found.least && found.bound > least - 1e-9));
    }
  }
}

}  // namespace
}  // namespace sureflow
