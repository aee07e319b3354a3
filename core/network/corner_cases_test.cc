// What Network::Create settles so that no engine has to.
#include <gtest/gtest.h>

#include "core/network/network.h"
#include "core/network/periods.h"

namespace sureflow {
namespace {

NetworkSpec PathOf(double first, double second) {
  return {.edges = {{"a", "s", "v", first, Chance::Working(0.9)},
                    {"b", "v", "t", second, Chance::Working(0.9)}},
          .sources = {"s"},
          .sinks = {"t"}};
}

TEST(NoLimitTest, AHugeCapacityThatLimitsNothingIsUnlimited) {
  for (const double huge : {1e15, 9999999999999999.0, 1e99, 1.7e308}) {
    const auto network = Network::Create(PathOf(huge, 1.5));
    ASSERT_TRUE(network.ok()) << network.status();
    EXPECT_EQ(network->edges()[0].capacity, kUnlimited);
    EXPECT_EQ(network->scale().ToValue(network->edges()[1].capacity), 1.5);
    EXPECT_EQ(network->warnings().size(), 1);
  }
}

TEST(NoLimitTest, OneThatCouldLimitTheFlowIsNot) {
  NetworkSpec spec = PathOf(1e30, 1.5);
  spec.edges.push_back({"c", "v", "t", 1e30, Chance()});
  EXPECT_FALSE(Network::Create(spec).ok());
  spec.demand = 2;
  EXPECT_TRUE(Network::Create(spec).ok());
}

TEST(CornerCasesTest, DustBesideOrdinaryCapacitiesIsRounded) {
  const auto network = Network::Create(PathOf(68450.06, 1.234e-11));
  ASSERT_TRUE(network.ok()) << network.status();
  EXPECT_EQ(network->scale().ToValue(network->edges()[0].capacity), 68450.06);
  EXPECT_TRUE(network->warnings().at(0).starts_with("capacities were rounded down"));
}

TEST(CornerCasesTest, AnEdgeThatIsAlwaysDeratedHasItsBestState) {
  NetworkSpec spec = PathOf(10, 10);
  spec.edges[0].states = {{7, 0.6}, {9, 0}, {3, 0.3}};
  const Network network = *Network::Create(spec);
  EXPECT_EQ(network.edges()[0].capacity, 7);
  ASSERT_EQ(network.states(EdgeId(0)).size(), 1);
  EXPECT_EQ(network.states(EdgeId(0))[0].capacity, 3);
}

TEST(CornerCasesTest, MembersOfAGroupThatAlwaysFailsAreAbsent) {
  NetworkSpec spec = PathOf(10, 10);
  spec.groups = {{"g", {"s-v"}, {}, Chance::Failing(1)}};
  const Network network = *Network::Create(spec);
  EXPECT_EQ(network.edges()[0].chance.up, 0);
  EXPECT_EQ(network.edges()[1].chance.up, 0.9);
}

TEST(CheckPeriodsTest, FindsElementsAndNamesFaults) {
  const Network network = *Network::Create(PathOf(10, 10));
  const Periods good{.names = {"day", "night"}, .columns = {{"b", "", {1, 2}}, {"", "v", {0, 3}}}};
  using internal::Named;
  EXPECT_EQ(*internal::CheckPeriods(good, network),
            (std::vector<Named>{{Named::kEdge, 1}, {Named::kNode, 1}}));
  const auto fault = [&](const auto& change) {
    Periods periods = good;
    change(periods);
    return std::string(internal::CheckPeriods(periods, network).status().message());
  };
  EXPECT_TRUE(fault([](Periods& p) { p.hours = {1}; }).starts_with("periods.hours has 1 values"));
  EXPECT_TRUE(fault([](Periods& p) {
                p.load_factors = {1, -1};
              }).starts_with("periods.load_factors is -1 in the period \"night\""));
  EXPECT_TRUE(fault([](Periods& p) { p.columns[1] = p.columns[0]; }).ends_with("keep one"));
  EXPECT_TRUE(fault([](Periods& p) {
                p.columns[0].edge = "z";
              }).starts_with("periods.columns[0] names \"z\""));
}

}  // namespace
}  // namespace sureflow
