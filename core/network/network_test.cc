#include "core/network/network.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

#include "core/testing/small_networks.h"

namespace sureflow::testing {
namespace {

std::string ErrorAfter(const std::function<void(NetworkSpec&)>& change) {
  NetworkSpec spec = SpecOfArcs({{"s", "v", 2, 0.9}, {"v", "t", 3, 0.8}});
  change(spec);
  const absl::Status status = Network::Create(spec).status();
  EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument);
  return std::string(status.message());
}

#define EXPECT_ERROR(change, words) \
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, words, ErrorAfter([](NetworkSpec& spec) { change; }))

TEST(NetworkTest, NamesThePlaceAndTheValueOfBadInput) {
  EXPECT_ERROR(spec.sources = {"x"}, "`sources` names \"x\", which is no node");
  EXPECT_ERROR(spec.sinks = {"s"}, "\"s\" is both a source and a sink");
  EXPECT_ERROR(spec.sinks.clear(), "`sinks`");
  EXPECT_ERROR(spec.edges[1].capacity = NAN, "edges[1] (\"e2\"): capacity is NaN");
  EXPECT_ERROR(spec.edges[1].capacity = -1, "capacity is -1");
  EXPECT_ERROR(spec.edges[1].capacity.reset(), "`capacity`");
  EXPECT_ERROR(spec.edges[0].chance = Chance::Working(1.5), "probability is 1.5");
  EXPECT_ERROR(spec.edges[0].chance.reset(), "`outages`");
  EXPECT_ERROR(spec.edges[0].id = "e2", "repeats the id of edges[0]");
  EXPECT_ERROR(spec.edges[0].to = "", "\"to\" is empty");
  EXPECT_ERROR(spec.demand = spec.edges[0].capacity = 1e30, "overflow: 1e+30 at edges[0]");
  EXPECT_ERROR(spec.nodes.resize(2, NodeSpec{.id = "v"}), "repeats the id of nodes[0]");
  EXPECT_ERROR(spec.demand = -2, "demand is -2");
  EXPECT_ERROR(spec.sources = {"a\nb\xff"}, "\"a\\x0ab\\xff\"");
}

TEST(NetworkTest, RecognisesAGridByItsShape) {
  NetworkSpec spec = SpecOfArcs({{"GEN", "a", 2, 0.9}, {"a", "LOAD", 1, 1}});
  spec.sources = spec.sinks = {};
  const Network grid = MustCreate(spec);
  EXPECT_EQ(grid.name(grid.sources().at(0)), "GEN");
  EXPECT_EQ(grid.edges()[0].kind, EdgeKind::kGenerator);
  EXPECT_EQ(grid.edges()[1].kind, EdgeKind::kLoad);
  spec.edges[0].directed = false;
  EXPECT_EQ(MustCreate(spec, {.flow = false}).edges()[1].kind, EdgeKind::kOrdinary);
}

TEST(ScaleTest, IsExactForDecimalsAndHugeValues) {
  for (const std::vector<double>& values : std::vector<std::vector<double>>{
           {1, 40}, {0.3, 12.125}, {1e18, 3e18}, {2.5e-12, 1e-9}, {16344000000, 0.5}}) {
    const Scale scale = Scale::For(values).value();
    EXPECT_FALSE(scale.rounded());
    for (const double value : values) EXPECT_EQ(scale.ToValue(scale.ToAmount(value)), value);
  }
}

TEST(ScaleTest, RoundsDownAndSaysSo) {
  const Network network = MustCreate(SpecOfArcs({{"s", "t", 200.0 / 3, 1}}));
  EXPECT_EQ(network.scale().ToValue(network.edges()[0].capacity), 66.666666);
  EXPECT_EQ(network.warnings(),
            std::vector<std::string>{"capacities were rounded down to multiples of 1e-06"});
}

}  // namespace
}  // namespace sureflow::testing
