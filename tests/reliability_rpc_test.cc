#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "core/testing/small_networks.h"
#include "sureflow/v1/reliability.pb.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

using Response = v1::ReliabilityResponse;

// Li 2016's example, with its capacities halved: the reliability is 0.176.
NetworkSpec LiSpec() {
  return SpecOfArcs({{"s", "a", 0.5, 0.5},
                     {"s", "b", 0.5, 0.5},
                     {"a", "b", 0.5, 0.4},
                     {"a", "t", 0.5, 0.8},
                     {"b", "t", 1, 0.8}});
}

v1::ReliabilityRequest RequestFor(const NetworkSpec& spec) {
  v1::ReliabilityRequest request;
  *request.mutable_network() = ToProto(spec);
  return request;
}

TEST(ReliabilityRpcTest, UnaryCallAndStreamGiveExactFiguresAndTheRanking) {
  NetworkSpec spec = LiSpec();
  spec.nodes.push_back({.id = "b", .chance = Chance::Working(0.75)});
  v1::ReliabilityRequest request = RequestFor(spec);
  request.set_top(3);
  TestServer server;
  for (const auto& response : {server.Call<Response>(request), server.Stream<Response>(request)}) {
    ASSERT_TRUE(response.ok()) << response.status();
    EXPECT_EQ(response->termination(), v1::TERMINATION_OPTIMAL);
    EXPECT_EQ(response->method(), v1::METHOD_EXACT);
    EXPECT_EQ(response->demand(), 1);
    EXPECT_NEAR(response->reliability().value(), 0.132, 1e-12);
    ASSERT_EQ(response->edges_size(), 3);
    EXPECT_EQ(response->edges(1).id(), "e2");
    EXPECT_EQ(response->edges(1).rank(), 1);
    EXPECT_NEAR(response->edges(1).gain().value(), 0.132, 1e-12);
    EXPECT_EQ(response->edges(2).id(), "e5");
    ASSERT_EQ(response->nodes_size(), 1);
    EXPECT_NEAR(response->nodes(0).importance().value(), 0.176, 1e-12);
  }
}

TEST(ReliabilityRpcTest, ADemandAboveTheMaximumFlowIsAnAnswer) {
  NetworkSpec spec = SpecOfArcs({{"s", "t", 2.5, 0.8}});
  spec.demand = 4;
  const auto response = TestServer().Call<Response>(RequestFor(spec));
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_EQ(response->reliability().upper(), 0);
  EXPECT_NEAR(response->expected_shortfall().value(), 2, 1e-12);
  EXPECT_EQ(response->warnings_size(), 1);
}

TEST(ReliabilityRpcTest, MergedShardsGiveTheSingleCallsAnswer) {
  v1::ReliabilityRequest request = RequestFor(LiSpec());
  request.set_samples(5000);
  request.set_seed(9);
  request.set_importance(true);
  TestServer server;
  const auto figures_of = [&](const v1::ReliabilityRequest& asked) {
    Response response = server.Call<Response>(asked).value();
    response.clear_solve_seconds();
    response.clear_history();
    return response.DebugString();
  };
  v1::ReliabilityRequest merge = request;
  for (int index = 0; index < 3; ++index) {
    v1::ReliabilityRequest part = request;
    part.mutable_shard()->set_index(index);
    part.mutable_shard()->set_count(3);
    *merge.add_merge() = server.Call<Response>(part).value().tally();
  }
  EXPECT_EQ(figures_of(merge), figures_of(request));
  merge.mutable_merge()->RemoveLast();
  EXPECT_NE(figures_of(merge).find("only 2 of 3 shards"), std::string::npos);
}

TEST(ReliabilityRpcTest, ATimeLimitEndsSamplingWithAnInterval) {
  v1::ReliabilityRequest request = RequestFor(LiSpec());
  request.set_method(v1::RELIABILITY_METHOD_PLAIN_SAMPLE);
  request.set_relative_error(1e-9);
  *request.mutable_limits() = TimeLimit(0.3);
  const auto response = TestServer().Call<Response>(request);
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_EQ(response->termination(), v1::TERMINATION_TIME_LIMIT);
  EXPECT_EQ(response->method(), v1::METHOD_SAMPLED);
  EXPECT_NEAR(response->reliability().value(), 0.176, 0.05);
}

TEST(ReliabilityRpcTest, BadRequestsNameTheField) {
  std::vector<v1::ReliabilityRequest> requests(5, RequestFor(LiSpec()));
  requests[0].add_edges("e9");
  requests[1].set_relative_error(0);
  requests[2].set_top(-1);
  requests[3].mutable_shard();
  requests[4].add_merge();
  const std::vector<std::string> starts = {"edges[0] names", "relative_error is 0", "top is -1",
                                           "shard is 0 of 0", "merge[0] is empty"};
  TestServer server;
  for (size_t i = 0; i < requests.size(); ++i) {
    const absl::Status status = server.Call<Response>(requests[i]).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status));
    EXPECT_TRUE(std::string(status.message()).starts_with(starts[i])) << status;
  }
}

}  // namespace
}  // namespace sureflow::testing
