#include "core/outages/unserved.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "core/testing/brute_force.h"
#include "core/testing/small_networks.h"

namespace sureflow::internal {
namespace {

using testing::MustCreate;

// GEN -100- a -10- b, with loads of 30 at a and 70 at b.
NetworkSpec WeakLineGrid() {
  return {.edges = {{"G", "GEN", "a", 100, Chance()},
                    {"L", "a", "b", 10, Chance(), false},
                    {"Da", "a", "LOAD", 30},
                    {"Db", "b", "LOAD", 70}}};
}

Unserved UnservedIn(NetworkSpec spec, Physics physics = Physics::kTransport, Needs needs = {}) {
  return FindUnserved(MustCreate(std::move(spec), needs), physics, Budget()).value();
}

NetworkSpec SeededSupplyGrid(int seed) {
  std::mt19937 random(seed);
  const auto below = [&](int n) { return static_cast<int>(random() % n); };
  const auto bus = [&] { return std::to_string(below(6)); };
  NetworkSpec spec;
  for (int i = 0; i < 6; ++i) {
    NodeSpec& node = spec.nodes.emplace_back(NodeSpec{.id = std::to_string(i)});
    if (below(5) == 0) node.capacity = below(30);
    node.out_of_service = below(15) == 0;
  }
  for (int i = 0; i < 16; ++i) {
    EdgeSpec edge{.from = bus(), .to = bus(), .capacity = below(300) / 10.0};
    edge.chance = Chance::Working(below(12) == 0 ? 0 : 0.9);
    if (i < 3) edge.from = kGenerationNode;
    if (i >= 3 && i < 6) edge.to = kLoadNode;
    edge.directed = i < 6 || below(3) == 0;
    if (i >= 6 && below(8) == 0) edge.capacity = HUGE_VAL;
    spec.edges.push_back(edge);
  }
  return spec;
}

TEST(UnservedTest, IsTheLoadLessTheMaximumFlowWhateverTheDemand) {
  int short_grids = 0;
  for (int seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    NetworkSpec spec = SeededSupplyGrid(seed);
    const Network network = MustCreate(spec);
    double load = 0;
    for (const EdgeSpec& edge : spec.edges) {
      if (edge.to == kLoadNode && edge.chance->up > 0) load += *edge.capacity;
    }
    const double flow =
        network.scale().ToValue(testing::MaxFlowOf(network, testing::AllWorking(network)));
    spec.demand = 1;
    for (const bool needs_flow : {true, false}) {
      const Unserved figure = UnservedIn(spec, Physics::kTransport, {.flow = needs_flow});
      EXPECT_NEAR(figure.load, load, 1e-9);
      EXPECT_NEAR(figure.unserved, load - flow, 1e-9);
      EXPECT_EQ(figure.unserved > 0, load - flow > 1e-9);
    }
    short_grids += load - flow > 1e-9 ? 1 : 0;
  }
  EXPECT_GT(short_grids, 100);
  EXPECT_LT(short_grids, 480);
}

TEST(UnservedTest, TheWarningHasTheAmountAndTheLoads) {
  const Network network = MustCreate(WeakLineGrid());
  EXPECT_EQ(UnservedWarning(network, UnservedIn(WeakLineGrid()), "now"),
            "60 MW of the load of 100 MW cannot be served now: Db at b (60 MW)");
}

TEST(UnservedTest, TheCopperPlateKnowsOnlyGeneration) {
  NetworkSpec spec = WeakLineGrid();
  EXPECT_EQ(UnservedIn(spec, Physics::kCopperPlate).unserved, 0);
  spec.edges[0].capacity = 95;
  EXPECT_EQ(UnservedIn(spec, Physics::kCopperPlate).unserved, 5);
}

TEST(UnservedTest, DcAndMissingCapacitiesGiveLowerBounds) {
  NetworkSpec spec = WeakLineGrid();
  EXPECT_FALSE(UnservedIn(spec).at_least);
  EXPECT_TRUE(UnservedIn(spec, Physics::kDc).at_least);
  spec.edges[0].capacity.reset();
  const Unserved figure = UnservedIn(spec, Physics::kTransport, {.flow = false});
  EXPECT_EQ(figure.unserved, 60);
  EXPECT_TRUE(figure.at_least);
}

TEST(UnservedTest, RoundingIsNoShortage) {
  NetworkSpec spec{.edges = {{"D", "a", "LOAD", 100}}};
  for (int i = 0; i < 7; ++i) spec.edges.push_back({"", "GEN", "a", 100.0 / 7, Chance()});
  EXPECT_EQ(UnservedIn(spec).unserved, 0);
}

TEST(UnservedTest, TheLoadIsNetOfNegativeLoads) {
  NetworkSpec spec = WeakLineGrid();
  spec.edges.push_back(
      {.id = "N", .from = "GEN", .to = "b", .capacity = 5, .kind = EdgeKind::kLoad});
  const Unserved figure = UnservedIn(spec);
  EXPECT_EQ(figure.load, 95);
  EXPECT_EQ(figure.unserved, 55);
}

TEST(UnservedTest, OtherSinksAreNoQuestionAboutLoad) {
  NetworkSpec spec = WeakLineGrid();
  spec.sinks = {"b"};
  EXPECT_EQ(UnservedIn(spec).unserved, 0);
}

TEST(UnservedTest, AGivenDispatchIsShortOnlyBeyondTheMargin) {
  const std::vector<double> served = {0, 0, 30 - 5e-5, 8};
  const Unserved figure = UnservedGiven(MustCreate(WeakLineGrid()), served);
  EXPECT_EQ(figure.unserved, 62);
  ASSERT_EQ(figure.loads.size(), 1);
  EXPECT_EQ(figure.loads[0].edge, EdgeId{3});
}

TEST(UnservedTest, StopsWithItsBudget) {
  EXPECT_FALSE(FindUnserved(MustCreate(WeakLineGrid()), Physics::kTransport, Budget::Seconds(0)));
}

}  // namespace
}  // namespace sureflow::internal
