#include "core/flow/flow_problem.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/flow/check_flow.h"
#include "core/flow/residual.h"
#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

TEST(FlowModelTest, CarriesWhatTheNetworkCarriesInEveryState) {
  for (int seed = 0; seed < 1500; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(RandomSmallSpec(seed, 7));
    const FlowModel model = FlowModel::Create(network, Budget()).value();
    const FlowProblem& problem = model.problem();
    ASSERT_EQ(problem.demand, network.demand().value_or(MaxFlowOf(network, AllWorking(network))));
    ASSERT_TRUE(CheckFlow(network, model.ToEdgeFlow(problem.flow), problem.demand).ok());
    ForEachState(network, [&](const State& state) {
      Residual residual(problem.graph);
      for (int link = 0; link < problem.graph.num_links(); ++link) {
        const auto edge = model.EdgeOfLink(link);
        const auto node = model.NodeOfLink(link);
        if ((edge && !state.edge_up[Index(*edge)]) || (node && !state.node_up[Index(*node)])) {
          residual.SetLink(link, 0);
        }
      }
      const Amount value = residual.Push(problem.source, problem.sink, problem.demand);
      ASSERT_EQ(value, std::min(problem.demand, MaxFlowOf(network, state)));
      const auto checked = CheckFlow(network, model.ToEdgeFlow(residual.Flow()), value);
      ASSERT_TRUE(checked.ok()) << checked.status();
      ASSERT_GE(checked->log_reliability, -state.weight - 1e-12);
    });
  }
}

TEST(FlowModelTest, NamesAnUnlimitedPath) {
  NetworkSpec spec =
      SpecOfArcs({{"s", "t", 1, 1}, {"s", "v", INFINITY, 1}, {"v", "t", INFINITY, 1}});
  const auto model = FlowModel::Create(MustCreate(spec), Budget());
  EXPECT_NE(model.status().message().find("\"e2\", \"e3\""), std::string::npos) << model.status();
  spec.demand = 7;
  EXPECT_EQ(FlowModel::Create(MustCreate(spec), Budget())->problem().demand, 7);
}

TEST(FlowModelTest, StatesTheMaximumFlowWhenTheDemandIsAboveIt) {
  NetworkSpec spec = SpecOfArcs({{"s", "t", 1.5, 1}});
  spec.demand = 2;
  const Network network = MustCreate(spec);
  EXPECT_EQ(FlowModel::Create(network, Budget())->RequireDemandMet(network).message(),
            "demand is 2, above the maximum flow of 1.5; lower it or leave it out");
}

TEST(FlowModelTest, ForgivesADemandThatOnlyRoundingPutsOutOfReach) {
  NetworkSpec spec = SpecOfArcs({{"s", "t", 2.0 / 3, 1}, {"s", "t", 4.0 / 3, 1}});
  spec.demand = 2;
  const auto model = FlowModel::Create(MustCreate(spec), Budget());
  EXPECT_EQ(model->shortfall(), 0);
  EXPECT_EQ(model->warnings().size(), 2);
}

// Over all the states of the graph's links and groups.
double MeanFlow(const FlowProblem& problem) {
  std::vector<LinkGroup> events = problem.graph.groups();
  for (int i = 0; i < problem.graph.num_links(); ++i) {
    events.push_back({{i}, problem.graph.link(i).chance});
  }
  std::erase_if(events, [](const LinkGroup& event) { return event.chance.down == 0; });
  double mean = 0;
  for (unsigned struck = 0; struck < 1U << events.size(); ++struck) {
    Residual residual(problem.graph);
    double probability = 1;
    for (size_t i = 0; i < events.size(); ++i) {
      const bool down = (struck >> i & 1) != 0;
      probability *= down ? events[i].chance.down : events[i].chance.up;
      for (const int link : events[i].links) {
        if (down) residual.SetLink(link, 0);
      }
    }
    mean += probability * residual.Push(problem.source, problem.sink, problem.demand);
  }
  return mean;
}

TEST(FlowModelTest, GroupsAndLaddersKeepTheMeanFlow) {
  for (int seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = MustCreate(RandomDependentSpec(seed, 4));
    const FlowModel model = FlowModel::Create(network, Budget()).value();
    const Amount demand = model.problem().demand;
    double mean = 0;
    ForEachState(network, [&](const State& state) {
      mean += state.probability * std::min(demand, MaxFlowOf(network, state));
    });
    EXPECT_NEAR(MeanFlow(model.problem()), mean, 1e-9 * (1 + mean));
  }
}

TEST(FlowModelTest, SaysWhyThereIsNoFlow) {
  const auto model = FlowModel::Create(MustCreate(SpecOfArcs({{"t", "s", 1, 1}})), Budget());
  ASSERT_EQ(model->warnings().size(), 1);
  EXPECT_NE(model->warnings()[0].find("one way only"), std::string::npos);
}

TEST(CheckFlowTest, RefusesEachKindOfFault) {
  NetworkSpec spec = SpecOfArcs({{"s", "v", 3, 0.5},
                                 {"v", "t", 3, 0.5},
                                 {"t", "s", 1, 1},
                                 {"s", "t", 1, 0},
                                 {"s", "t", 1, 1}});
  spec.nodes = {{.id = "v", .chance = Chance::Working(0.5), .capacity = 2}};
  const Network network = MustCreate(spec);
  EXPECT_DOUBLE_EQ(CheckFlow(network, {2, 2, 0, 0, 0}, 2)->log_reliability, std::log(0.125));
  EXPECT_FALSE(CheckFlow(network, {2, 2, 0, 0, 0}, 1).ok());   // Value.
  EXPECT_FALSE(CheckFlow(network, {2, 1, 0, 0, 0}, 2).ok());   // Conservation.
  EXPECT_FALSE(CheckFlow(network, {3, 3, 0, 0, 0}, 3).ok());   // Node capacity.
  EXPECT_FALSE(CheckFlow(network, {0, 0, -1, 0, 0}, 1).ok());  // Direction.
  EXPECT_FALSE(CheckFlow(network, {0, 0, 0, 1, 0}, 1).ok());   // Absent edge.
  EXPECT_FALSE(CheckFlow(network, {0, 0, 0, 0, 2}, 2).ok());   // Edge capacity.
}

}  // namespace
}  // namespace sureflow::testing
