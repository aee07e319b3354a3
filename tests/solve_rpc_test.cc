#include <gtest/gtest.h>

#include <cmath>

#include "core/network/generate.h"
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

// Each method is known by the first of its work counts.
const std::pair<v1::SolveAlgorithm, std::string> kPublished[] = {
    {v1::SOLVE_ALGORITHM_SPCA, "paths"},
    {v1::SOLVE_ALGORITHM_SDBA, "intervals"},
    {v1::SOLVE_ALGORITHM_NWCE, "cycles listed"},
    {v1::SOLVE_ALGORITHM_SPEA_T, "cycles listed"},
    {v1::SOLVE_ALGORITHM_SPEA_P, "cycles listed"}};

TEST(SolveRpcTest, EachNameRunsItsMethod) {
  TestServer server;
  v1::SolveRequest request = CaiExample();
  for (const auto& [algorithm, work] : kPublished) {
    request.set_algorithm(algorithm);
    const auto response = server.Call<v1::SolveResponse>(request);
    ASSERT_TRUE(response.ok()) << response.status();
    EXPECT_NEAR(response->reliability(), 0.76, 1e-12);
    EXPECT_EQ(response->work(0).name(), work);
    EXPECT_TRUE(response->alternatives().empty());
  }
}

TEST(SolveRpcTest, AMethodThatRunsOutStreamsAndIsNotCalledProved) {
  TestServer server;
  v1::SolveRequest request;
  *request.mutable_network() = ToProto(GenerateLayered(20, 20, 1));
  for (const auto& [algorithm, work] : kPublished) {
    SCOPED_TRACE(algorithm);
    request.set_algorithm(algorithm);
    *request.mutable_limits() = TimeLimit(0.3);
    std::vector<v1::Progress> updates;
    const auto late = server.Stream<v1::SolveResponse>(request, &updates);
    ASSERT_TRUE(late.ok()) << late.status();
    EXPECT_EQ(late->termination(), v1::TERMINATION_TIME_LIMIT);
    EXPECT_GT(late->log_reliability_bound(), late->log_reliability());
    EXPECT_FALSE(updates.empty());
  }
}

TEST(SolveRpcTest, TargetsEndTheSearch) {
  TestServer server;
  v1::SolveRequest request;
  *request.mutable_network() = ToProto(GenerateLayered(8, 8, 1));
  for (const auto algorithm : {v1::SOLVE_ALGORITHM_AUTO, v1::SOLVE_ALGORITHM_SPEA_P}) {
    request.set_algorithm(algorithm);
    request.clear_target();
    request.set_beta(1e-6);
    const auto by_share = server.Call<v1::SolveResponse>(request);
    ASSERT_TRUE(by_share.ok()) << by_share.status();
    EXPECT_EQ(by_share->termination(), v1::TERMINATION_TARGET_REACHED);
    EXPECT_GE(by_share->log_reliability(), by_share->log_reliability_bound() + std::log(1e-6));

    request.clear_beta();
    request.set_target_reliability(by_share->reliability() / 2);
    const auto by_value = server.Call<v1::SolveResponse>(request);
    ASSERT_TRUE(by_value.ok()) << by_value.status();
    EXPECT_EQ(by_value->termination(), v1::TERMINATION_TARGET_REACHED);
    EXPECT_GE(by_value->reliability(), request.target_reliability());
  }
  request.set_target_reliability(95);
  EXPECT_EQ(server.Call<v1::SolveResponse>(request).status().code(),
            absl::StatusCode::kInvalidArgument);
}

TEST(SolveRpcTest, AlternativesNameWhatTheyAddAndDrop) {
  NetworkSpec spec = SpecOfArcs({{"s", "t", 1, 0.9}, {"s", "v", 1, 0.8}, {"v", "t", 1, 1}});
  spec.nodes.push_back({.id = "v", .chance = Chance::Working(0.5)});
  spec.demand = 1;
  v1::SolveRequest request;
  *request.mutable_network() = ToProto(spec);
  request.set_alternatives(3);
  const auto response = TestServer().Call<v1::SolveResponse>(request);
  ASSERT_TRUE(response.ok()) << response.status();
  ASSERT_EQ(response->alternatives_size(), 2);
  EXPECT_EQ(response->warnings_size(), 1);
  EXPECT_EQ(response->alternatives(0).log_reliability(), response->log_reliability());
  const v1::AlternativePlan& second = response->alternatives(1);
  EXPECT_NEAR(second.reliability(), 0.4, 1e-12);
  EXPECT_TRUE(second.proven());
  EXPECT_EQ(second.flows_size(), 2);
  using Ids = std::vector<std::string>;
  const auto ids = [](const auto& field) { return Ids(field.begin(), field.end()); };
  EXPECT_EQ(ids(second.added_edges()), Ids{"e2"});
  EXPECT_EQ(ids(second.added_nodes()), Ids{"v"});
  EXPECT_EQ(ids(second.dropped_edges()), Ids{"e1"});
  EXPECT_EQ(ids(second.dropped_nodes()), Ids{});
}

}  // namespace
}  // namespace sureflow::testing
