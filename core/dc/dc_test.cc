#include <gtest/gtest.h>

#include <set>

#include "core/dc/factors.h"
#include "core/dc/lanes.h"
#include "core/dc/test_support.h"
#include "core/dc/topology.h"
#include "core/testing/small_networks.h"

namespace sureflow::internal {
namespace {

using testing::BranchSpec;
using testing::DenseFlows;
using testing::LoadSpec;
using testing::MustCreate;
using testing::RandomDcGridSpec;
using testing::UnitSpec;

DisjointSets IslandsOf(const DcGrid& grid, const OpenBranches& open) {
  DisjointSets islands(grid.num_buses());
  for (int b = 0; b < grid.num_branches(); ++b) {
    if (!open[b]) islands.Join(grid.branches[b].from, grid.branches[b].to);
  }
  return islands;
}

struct Sample {
  explicit Sample(int seed)
      : network(MustCreate(RandomDcGridSpec(seed, {.buses = 9, .extra_branches = 7}))),
        grid(*DcGrid::Create(network)),
        random(seed),
        injection(grid.num_buses(), 0) {
    for (int b = 0; b < grid.num_branches(); ++b) open.push_back(random.Bernoulli(0.15));
    DisjointSets islands = IslandsOf(grid, open);
    for (int bus = 0; bus < grid.num_buses(); ++bus) {
      const double power = random.Uniform(-50, 50);
      injection[bus] += power;
      injection[islands.Find(bus)] -= power;
    }
  }

  Network network;
  DcGrid grid;
  Random random;
  OpenBranches open;
  std::vector<double> injection;
};

TEST(DcFactorsTest, FlowsEqualADenseSolve) {
  for (int seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    const Sample sample(seed);
    const auto intact = DcFactors::Create(sample.grid, {});
    ASSERT_TRUE(intact.ok());
    const auto factors = DcFactors::Create(sample.grid, {}, sample.open, &*intact);
    ASSERT_TRUE(factors.ok());
    std::vector<double> flows, response, by_bus;
    factors->Flows(sample.injection, flows);
    factors->Response(sample.injection, response);
    const std::vector<double> wanted = *DenseFlows(sample.grid, sample.open, sample.injection);
    for (int b = 0; b < sample.grid.num_branches(); ++b) {
      EXPECT_NEAR(flows[b], wanted[b], 1e-4) << b;
      factors->Sensitivities(b, by_bus);
      double sum = 0;
      for (size_t bus = 0; bus < by_bus.size(); ++bus) sum += by_bus[bus] * sample.injection[bus];
      EXPECT_NEAR(sum, response[b], 1e-8);
    }
  }
}

TEST(DcFactorsTest, AShiftThatEmptiesABranchActsLikeItsLoss) {
  for (int seed = 0; seed < 100; ++seed) {
    SCOPED_TRACE(seed);
    Sample sample(seed);
    const GridTopology topology(sample.grid, sample.open);
    const DcFactors factors = *DcFactors::Create(sample.grid, {}, sample.open);
    std::vector<double> flows, response;
    factors.Flows(sample.injection, flows);
    for (int k = 0; k < sample.grid.num_branches(); ++k) {
      if (sample.open[k] || topology.IsBridge(k) || factors.InLoopOfTies(k)) continue;
      factors.ShiftResponse(k, response);
      OpenBranches open = sample.open;
      open[k] = true;
      const std::vector<double> wanted = *DenseFlows(sample.grid, open, sample.injection);
      for (size_t b = 0; b < flows.size(); ++b) {
        EXPECT_NEAR(flows[b] - response[b] * flows[k] / response[k], wanted[b], 1e-4);
      }
    }
  }
}

TEST(FlowLanesTest, EveryVectorSetEqualsTheScalarSolve) {
  for (int seed = 0; seed < 60; ++seed) {
    Sample sample(seed);
    const DcFactors factors = *DcFactors::Create(sample.grid, {}, sample.open);
    std::vector<double> flows, limits, response;
    factors.Flows(sample.injection, flows);
    for (const DcGrid::Branch& branch : sample.grid.branches) limits.push_back(branch.rating);
    const std::vector<WatchedBranch> watched = WatchedBranches(factors, flows, limits);
    FlowLanes lanes(factors, VectorSet(seed % (static_cast<int>(WidestVectorSet()) + 1)));
    for (int round = 0; round < 2; ++round) {
      LaneValues scale, doubt, sums;
      for (int lane = 0; lane < kFlowLanes; ++lane) {
        lanes.Inject(lane, (lane + round) % 9, 1);
        scale[lane] = sample.random.Uniform(-200, 200);
        doubt[lane] = lane;
      }
      lanes.Solve();
      const LaneValues sum = lanes.SumOfExcess(watched, scale);
      lanes.SumsOfExcess(watched, std::vector(watched.size(), 2.0), {&scale, 1}, {&doubt, 1},
                         {&sums, 1});
      LaneValues bars;
      for (int lane = 0; lane < kFlowLanes; ++lane) bars[lane] = 0.101 + 0.1 * lane;
      std::set<std::pair<int, int>> beyond;
      lanes.ForEachBeyond(watched, bars, [&](const WatchedBranch& branch, int lane) {
        beyond.emplace(branch.branch, lane);
      });
      for (int lane = 0; lane < kFlowLanes; ++lane) {
        std::vector<double> injection(9, 0);
        injection[(lane + round) % 9] = scale[lane];
        factors.Response(injection, response);
        double excess = 0, doubted = 0;
        for (size_t b = 0; b < flows.size(); ++b) {
          excess += Excess(flows[b] + response[b], limits[b]);
          doubted += std::max(0.0, std::abs(flows[b] + response[b]) + 2 * lane - limits[b]);
          EXPECT_EQ(beyond.contains({b, lane}),
                    std::abs(flows[b] + response[b] / scale[lane]) > limits[b] * bars[lane]);
        }
        EXPECT_NEAR(sum[lane], excess, 1e-7);
        EXPECT_NEAR(sums[lane], doubted, 1e-7);
      }
    }
  }
}

TEST(GridTopologyTest, SplitsEqualTheIslandsOfTheChangedGraph) {
  int splits = 0;
  for (int seed = 0; seed < 1500; ++seed) {
    SCOPED_TRACE(seed);
    Sample sample(seed);
    const GridTopology topology(sample.grid, sample.open);
    std::vector<int> lost;
    OpenBranches open = sample.open;
    for (int b = 0; b < sample.grid.num_branches(); ++b) {
      if (open[b] || !sample.random.Bernoulli(0.25)) continue;
      open[b] = true;
      lost.push_back(b);
    }
    GridTopology::Split split;
    topology.SplitBy(lost, split);
    splits += split.num_parts > 0;
    std::vector<int> part(9);
    for (int bus = 0; bus < 9; ++bus) part[bus] = -1 - topology.island(bus);
    for (const auto& [ranks, number] : split.pieces) {
      for (int rank = ranks.begin; rank < ranks.end; ++rank) part[topology.bus_at(rank)] = number;
    }
    DisjointSets islands = IslandsOf(sample.grid, open);
    OpenBranches meshed = sample.open;
    for (const int b : split.meshed) meshed[b] = true;
    DisjointSets rejoined = IslandsOf(sample.grid, meshed);
    for (int a = 0; a < 9; ++a) {
      for (int b = 0; b < a; ++b) {
        EXPECT_EQ(part[a] == part[b], islands.Find(a) == islands.Find(b));
        EXPECT_EQ(topology.island(a) == topology.island(b), rejoined.Find(a) == rejoined.Find(b));
      }
    }
    EXPECT_EQ(lost.size() - split.meshed.size(),
              std::set(part.begin(), part.end()).size() - topology.num_islands());
  }
  EXPECT_GT(splits, 500);
}

std::string FaultWith(const std::vector<EdgeSpec>& branches) {
  NetworkSpec spec{.edges = {UnitSpec("G", "a", 10, 5), LoadSpec("D", "b", 5)}};
  spec.edges.insert(spec.edges.end(), branches.begin(), branches.end());
  const Network network = MustCreate(spec);
  const absl::StatusOr<DcGrid> grid = DcGrid::Create(network);
  const absl::Status status =
      grid.ok() ? DcFactors::Explain(DcFactors::Create(*grid, {}).status(), network)
                : grid.status();
  EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
  return std::string(status.message());
}

TEST(DcGridTest, NamesWhatMakesAGridUnsolvable) {
  const auto holds = [](const std::string& text, const char* part) {
    EXPECT_NE(text.find(part), std::string::npos) << text;
  };
  const EdgeSpec line = BranchSpec("L1", "a", "b", 10, 0.1);
  EdgeSpec bare = BranchSpec("L2", "a", "b", 10, 0);
  bare.reactance.reset();
  holds(FaultWith({line, bare}), "L2");
  holds(FaultWith({BranchSpec("L1", "a", "b", 10, NAN)}), "reactance is");
  holds(FaultWith({line, BranchSpec("L2", "a", "b", 10, -0.1)}), "no single solution");
  EdgeSpec shifted = BranchSpec("L2", "a", "b", 10, 0);
  shifted.phase_shift = 1e15;
  holds(FaultWith({shifted}), "phase_shift is");
  shifted.phase_shift = 3;
  holds(FaultWith({BranchSpec("L1", "a", "b", 10, 0), shifted}), "no single solution");
}

}  // namespace
}  // namespace sureflow::internal
