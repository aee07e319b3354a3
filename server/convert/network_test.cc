#include "server/convert/network.h"

#include <gtest/gtest.h>

#include "core/testing/small_networks.h"

namespace sureflow {
namespace {

TEST(ConvertNetworkTest, RandomNetworksSurviveTheRoundTrip) {
  for (int seed = 0; seed < 500; ++seed) {
    const NetworkSpec spec = testing::RandomSmallSpec(seed);
    EXPECT_TRUE(FromProto(ToProto(spec)).value() == spec) << seed;
  }
}

TEST(ConvertNetworkTest, DescriptionsAndTinyFailureProbabilitiesSurviveToo) {
  const NetworkSpec spec{.name = "grid",
                         .unit = "MW",
                         .nodes = {{.id = "a",
                                    .label = "A",
                                    .position = Position{1, 2, true},
                                    .kind = NodeKind::kStar}},
                         .edges = {{.from = "a",
                                    .to = "b",
                                    .chance = Chance::Failing(1e-20),
                                    .label = "tie",
                                    .kind = EdgeKind::kDcLink,
                                    .cost = 0}},
                         .assumptions = {"none"}};
  EXPECT_TRUE(FromProto(ToProto(spec)).value() == spec);
  EXPECT_EQ(ToProto(spec).edges(0).kind(), v1::EDGE_KIND_DC_LINK);
}

}  // namespace
}  // namespace sureflow
