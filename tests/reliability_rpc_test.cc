#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "core/dc/test_support.h"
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

// Returns the single call's answer.
Response ExpectShardsToMerge(const v1::ReliabilityRequest& request) {
  TestServer server;
  const auto figures_of = [&](const v1::ReliabilityRequest& asked) {
    Response response = server.Call<Response>(asked).value();
    response.clear_solve_seconds();
    response.clear_history();
    return response;
  };
  v1::ReliabilityRequest merge = request;
  for (int index = 0; index < 3; ++index) {
    v1::ReliabilityRequest part = request;
    part.mutable_shard()->set_index(index);
    part.mutable_shard()->set_count(3);
    *merge.add_merge() = server.Call<Response>(part).value().tally();
  }
  Response whole = figures_of(request);
  EXPECT_EQ(figures_of(merge).DebugString(), whole.DebugString());
  merge.mutable_merge()->RemoveLast();
  EXPECT_NE(figures_of(merge).DebugString().find("only 2 of 3 shards"), std::string::npos);
  return whole;
}

TEST(ReliabilityRpcTest, MergedShardsGiveTheSingleCallsAnswer) {
  v1::ReliabilityRequest request = RequestFor(LiSpec());
  request.set_samples(5000);
  request.set_seed(9);
  request.set_importance(true);
  EXPECT_EQ(ExpectShardsToMerge(request).samples(), 5000);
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

// Two lines of equal reactance, rated 100 and 10, on one tower. They carry 20 together.
NetworkSpec TwinGrid() {
  return {.nodes = {{.id = "a", .label = "Abel"}, {.id = "b", .label = "Baker"}},
          .edges = {UnitSpec("G", "a", 100, 0, 0.05), BranchSpec("strong", "a", "b", 100, 0.1, 0.1),
                    BranchSpec("weak", "a", "b", 10, 0.1, 0.2),
                    BranchSpec("spur", "b", "c", 50, 0.1, 0), LoadSpec("D", "b", 100)},
          .groups = {{"tower", {"strong", "weak"}, {}, Chance::Failing(0.01)}}};
}

TEST(ReliabilityRpcTest, EachPhysicsGivesItsOwnFiguresAndCauses) {
  v1::ReliabilityRequest request = RequestFor(TwinGrid());
  request.mutable_network()->set_demand(50);
  request.add_edges("Baker-c");
  TestServer server;
  std::vector<Response> answers;
  for (const auto physics : {v1::PHYSICS_COPPER_PLATE, v1::PHYSICS_TRANSPORT, v1::PHYSICS_DC}) {
    request.set_physics(physics);
    const Response& response = answers.emplace_back(server.Stream<Response>(request).value());
    EXPECT_EQ(response.physics(), physics);
    EXPECT_EQ(response.termination(), v1::TERMINATION_OPTIMAL);
    ASSERT_EQ(response.edges_size(), 1);
    EXPECT_EQ(response.edges(0).id(), "spur");
  }
  EXPECT_NEAR(answers[0].reliability().value(), 0.95, 1e-12);
  EXPECT_NEAR(answers[1].reliability().value(), 0.95 * 0.99 * 0.9, 1e-12);
  const Response& dc = answers[2];
  EXPECT_NEAR(dc.reliability().value(), 0.95 * 0.99 * 0.9 * 0.2, 1e-12);
  EXPECT_NEAR(dc.unserved_load().unserved(), 80, 1e-6);
  ASSERT_EQ(dc.causes_size(), 3);
  EXPECT_EQ(dc.causes(2).cause(), v1::RISK_CAUSE_LOOP_FLOW);
  EXPECT_NEAR(dc.causes(2).unreliability().value(), 0.95 * 0.99 * 0.9 * 0.8, 1e-12);
  ASSERT_EQ(dc.binding_branches_size(), 1);
  EXPECT_EQ(dc.binding_branches(0).edge(), "weak");
}

TEST(ReliabilityRpcTest, ShardsUnderDcCarryTheCausesAndTheGroups) {
  v1::ReliabilityRequest request = RequestFor(TwinGrid());
  request.mutable_network()->set_demand(50);
  request.set_physics(v1::PHYSICS_DC);
  request.set_method(v1::RELIABILITY_METHOD_PLAIN_SAMPLE);
  request.set_samples(3000);
  request.set_importance(true);
  const Response response = ExpectShardsToMerge(request);
  ASSERT_EQ(response.groups_size(), 1);
  EXPECT_GT(response.groups(0).gain().lower(), 0);
  EXPECT_GT(response.causes(2).unreliability().lower(), 0.5);
}

TEST(ReliabilityRpcTest, ASampledRankingLeavesOutTheNoise) {
  std::vector<ArcSpec> arcs = {{"s", "0", 1, 0.7}};
  for (int i = 0; i < 90; ++i)
    arcs.push_back({std::to_string(i / 3), std::to_string(i / 3 + 1), 1, 0.85});
  NetworkSpec spec = SpecOfArcs(arcs, "s", "30");
  v1::ReliabilityRequest request = RequestFor(spec);
  request.set_method(v1::RELIABILITY_METHOD_PLAIN_SAMPLE);
  request.set_samples(40);
  request.set_importance(true);
  TestServer server;
  const Response screened = server.Call<Response>(request).value();
  EXPECT_EQ(screened.importance_samples(), 40);
  ASSERT_EQ(screened.edges_size(), 1);
  EXPECT_EQ(screened.edges(0).id(), "e1");
  EXPECT_EQ(screened.left_out_as_noise(), 90);
  EXPECT_GT(screened.most_gain_left_out(), 0);
  request.set_include_noise(true);
  const Response all = server.Call<Response>(request).value();
  ASSERT_EQ(all.edges_size(), 91);
  EXPECT_FALSE(all.edges(1).stands_out());
}

TEST(ReliabilityRpcTest, BadRequestsNameTheField) {
  std::vector<v1::ReliabilityRequest> requests(5, RequestFor(LiSpec()));
  requests[0].add_edges("e9");
  requests[1].set_relative_error(0);
  requests[2].set_top(-1);
  requests[3].mutable_shard();
  requests[4].add_merge();
  const std::vector<std::string> starts = {"edges[0] names", "relative_error is 0", "top is -1",
                                           "shard.count is 0", "merge[0] is empty"};
  TestServer server;
  for (size_t i = 0; i < requests.size(); ++i) {
    const absl::Status status = server.Call<Response>(requests[i]).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status));
    EXPECT_TRUE(std::string(status.message()).starts_with(starts[i])) << status;
  }
}

}  // namespace
}  // namespace sureflow::testing
