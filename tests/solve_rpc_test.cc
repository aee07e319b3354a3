#include <gtest/gtest.h>

#include "core/testing/small_networks.h"
#include "sureflow/v1/solve.pb.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

// Cai 2012's example: the flow over the larger of two parallel edges has 0.76, the other 0.684.
v1::SolveRequest CaiExample() {
  v1::SolveRequest request;
  *request.mutable_network() =
      ToProto(SpecOfArcs({{"s", "v", 2, 0.8}, {"s", "v", 1, 0.9}, {"v", "t", 2, 0.95}}));
  request.mutable_network()->add_assumptions("figures from the paper");
  return request;
}

TEST(SolveRpcTest, UnaryCallAndStreamGiveTheOptimum) {
  TestServer server;
  for (const auto& response : {server.Call<v1::SolveResponse>(CaiExample()),
                               server.Stream<v1::SolveResponse>(CaiExample())}) {
    ASSERT_TRUE(response.ok()) << response.status();
    EXPECT_EQ(response->termination(), v1::TERMINATION_OPTIMAL);
    EXPECT_EQ(response->flow_value(), 2);
    EXPECT_NEAR(response->reliability(), 0.76, 1e-12);
    EXPECT_EQ(response->log_reliability_bound(), response->log_reliability());
    ASSERT_EQ(response->flows_size(), 2);
    EXPECT_EQ(response->flows(0).edge(), "e1");
    EXPECT_EQ(response->flows(1).edge(), "e3");
    ASSERT_EQ(response->assumptions_size(), 1);
    EXPECT_GT(response->solve_seconds(), 0);
  }
}

}  // namespace
}  // namespace sureflow::testing
