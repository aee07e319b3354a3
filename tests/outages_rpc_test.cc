// KeyEdges and Contingencies, over a socket.
#include <gtest/gtest.h>

#include "core/dc/test_support.h"
#include "core/network/generate.h"
#include "core/testing/small_networks.h"
#include "sureflow/v1/contingencies.pb.h"
#include "sureflow/v1/key_edges.pb.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

// One generator e1, a double circuit e2 and e3 to a bus with the load e5, and the local load e4.
template <typename Request>
Request OnSmallGrid() {
  Request request;
  *request.mutable_network() = ToProto(SpecOfArcs({{"GEN", "a", 10, 0.9},
                                                   {"a", "b", 2, 0.8},
                                                   {"a", "b", 2.5, 0.7},
                                                   {"a", "LOAD", 1, 1},
                                                   {"b", "LOAD", 2.5, 1}},
                                                  "GEN", "LOAD"));
  return request;
}

TEST(KeyEdgesRpcTest, UnaryCallAndStreamGiveTheRanking) {
  TestServer server;
  auto request = OnSmallGrid<v1::KeyEdgesRequest>();
  for (const char* id : {"e3", "e2", "e1"}) request.add_compare_with(id);
  for (const auto& response :
       {server.Call<v1::KeyEdgesResponse>(request), server.Stream<v1::KeyEdgesResponse>(request)}) {
    ASSERT_TRUE(response.ok()) << response.status();
    EXPECT_EQ(response->termination(), v1::TERMINATION_OPTIMAL);
    EXPECT_EQ(response->flow_value(), 3.5);
    EXPECT_TRUE(response->has_similarity() && response->similarity() == 0);
    ASSERT_EQ(response->edges_size(), 3);
    EXPECT_EQ(response->edges(0).cut_off().total(), 3.5);
    EXPECT_EQ(response->edges(0).cut_off().loads(0), "e5");
    const v1::KeyEdge& row = response->edges(1);
    EXPECT_EQ(row.edge(), "e3");
    EXPECT_EQ(row.position(), 2);
    EXPECT_EQ(row.rank(), 2);
    EXPECT_EQ(row.flow_after(), 3);
    EXPECT_NEAR(row.risk(), 0.3 * 0.5, 1e-12);
    EXPECT_NEAR(row.reliability_after(), 0.72, 1e-12);
    EXPECT_TRUE(row.proven() && row.rank_proven() && row.class_proven() && !row.has_cut_off());
    EXPECT_EQ(response->edges(2).edge_class(), v1::EDGE_CLASS_C);
  }
}

TEST(KeyEdgesRpcTest, AnAlgorithmImpliesItsModelAndRefusesTheOther) {
  TestServer server;
  auto request = OnSmallGrid<v1::KeyEdgesRequest>();
  request.set_algorithm(v1::KEY_EDGE_ALGORITHM_SCA_FCP);
  request.mutable_shard()->set_index(1);
  request.mutable_shard()->set_count(2);
  const auto response = server.Call<v1::KeyEdgesResponse>(request);
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_EQ(response->model(), v1::KEY_EDGE_MODEL_CAPACITY);
  ASSERT_EQ(response->edges_size(), 1);
  EXPECT_EQ(response->edges(0).edge(), "e2");
  request.set_model(v1::KEY_EDGE_MODEL_DISTRIBUTION);
  EXPECT_EQ(server.Call<v1::KeyEdgesResponse>(request).status().code(),
            absl::StatusCode::kInvalidArgument);
}

TEST(KeyEdgesRpcTest, AnExactMethodOnTooLargeANetworkReturnsBounds) {
  TestServer server;
  v1::KeyEdgesRequest request;
  *request.mutable_network() = ToProto(GenerateRandom(60, 400, 1));
  *request.mutable_limits() = TimeLimit(0.3);
  request.set_algorithm(v1::KEY_EDGE_ALGORITHM_SCA_FCP);
  const auto response = server.Call<v1::KeyEdgesResponse>(request);
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_EQ(response->termination(), v1::TERMINATION_TIME_LIMIT);
  ASSERT_EQ(response->edges_size(), 400);
  const v1::KeyEdge& last = response->edges(399);
  EXPECT_EQ(last.method(), v1::METHOD_BOUNDS);
  EXPECT_LT(last.log_reliability_after_lower(), last.log_reliability_after_upper());
  EXPECT_FALSE(last.proven() || last.rank_proven() || last.class_proven());
}

TEST(ContingenciesRpcTest, UnaryCallAndStreamGiveTheWorstSets) {
  TestServer server;
  const auto request = OnSmallGrid<v1::ContingenciesRequest>();
  for (const auto& response : {server.Call<v1::ContingenciesResponse>(request),
                               server.Stream<v1::ContingenciesResponse>(request)}) {
    ASSERT_TRUE(response.ok()) << response.status();
    EXPECT_EQ(response->termination(), v1::TERMINATION_OPTIMAL);
    ASSERT_EQ(response->contingencies_size(), 3);  // e1; e2 and e3; e3.
    const v1::Contingency& pair = response->contingencies(1);
    EXPECT_EQ(pair.edges_size(), 2);
    EXPECT_EQ(pair.flow_after(), 1);
    EXPECT_NEAR(pair.risk(), 0.2 * 0.3 * 2.5, 1e-12);
    EXPECT_EQ(pair.cut_off().total(), 2.5);
  }
}

TEST(ContingenciesRpcTest, OnlyRiskNeedsProbabilities) {
  TestServer server;
  auto request = OnSmallGrid<v1::ContingenciesRequest>();
  request.mutable_network()->mutable_edges(0)->clear_probability();
  request.mutable_network()->mutable_edges(0)->clear_failure_probability();
  const auto response = server.Call<v1::ContingenciesResponse>(request);
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_FALSE(response->contingencies(0).has_risk());
  request.set_severity(v1::SEVERITY_RISK);
  EXPECT_EQ(server.Call<v1::ContingenciesResponse>(request).status().code(),
            absl::StatusCode::kInvalidArgument);
}

// Three equal reactances in a ring, so that a third of the power to `c` goes by way of `b`.
template <typename Request>
Request OnRing(v1::Physics physics, double load = 90) {
  const NetworkSpec spec{
      .edges = {BranchSpec("ab", "a", "b", 100, 0.1), BranchSpec("bc", "b", "c", 100, 0.1),
                BranchSpec("ac1", "a", "c", 40, 0.2), BranchSpec("ac2", "a", "c", 40, 0.2),
                UnitSpec("G", "a", 200, 0), LoadSpec("D", "c", load)},
      .groups = {{.id = "tower", .edges = {"ab", "ac1"}, .chance = Chance::Failing(0.002)}}};
  Request request;
  *request.mutable_network() = ToProto(spec);
  request.set_physics(physics);
  return request;
}

TEST(KeyEdgesRpcTest, UnderDcARowNamesWhatBindsAndAGroupHasARow) {
  TestServer server;
  const auto response =
      server.Call<v1::KeyEdgesResponse>(OnRing<v1::KeyEdgesRequest>(v1::PHYSICS_DC));
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_EQ(response->termination(), v1::TERMINATION_OPTIMAL);
  EXPECT_EQ(response->physics(), v1::PHYSICS_DC);
  EXPECT_EQ(response->model(), v1::KEY_EDGE_MODEL_CAPACITY);
  EXPECT_FALSE(response->has_unserved_load() || response->assumptions().empty());
  ASSERT_EQ(response->edges_size(), 6);
  const v1::KeyEdge& tower = response->edges(1);
  EXPECT_TRUE(tower.is_group() && tower.edge() == "tower");
  EXPECT_EQ(tower.position(), 6 + 5);
  EXPECT_EQ(tower.flow_after(), 40);
  EXPECT_NEAR(tower.risk(), 0.002 * 50, 1e-12);
  ASSERT_EQ(tower.binding_size(), 1);
  EXPECT_EQ(tower.binding(0), "ac2");
  for (int row = 2; row < 6; ++row) EXPECT_EQ(response->edges(row).flow_after(), 80);
}

TEST(ContingenciesRpcTest, EachPhysicsSeesItsOwnWorstSets) {
  TestServer server;
  const auto ask = [&](v1::Physics physics, double load = 90) {
    auto request = OnRing<v1::ContingenciesRequest>(physics, load);
    request.set_order(1);
    return server.Call<v1::ContingenciesResponse>(request).value();
  };
  EXPECT_EQ(ask(v1::PHYSICS_COPPER_PLATE).contingencies_size(), 1);
  EXPECT_EQ(ask(v1::PHYSICS_UNSPECIFIED).contingencies_size(), 4);
  const v1::ContingenciesResponse dc = ask(v1::PHYSICS_DC);
  ASSERT_EQ(dc.contingencies_size(), 6);
  const v1::Contingency& tower = dc.contingencies(1);
  ASSERT_TRUE(tower.edges().empty() && tower.groups_size() == 1 && tower.binding_size() == 1);
  EXPECT_EQ(tower.positions(0), 6 + 5);
  EXPECT_EQ(tower.probability(), 0.002);
  EXPECT_FALSE(ask(v1::PHYSICS_TRANSPORT, 150).has_unserved_load());
  EXPECT_NEAR(ask(v1::PHYSICS_DC, 150).unserved_load().unserved(), 30, 1e-6);
}

TEST(ContingenciesRpcTest, RefusesAPhysicsOrShardThatDoesNotFit) {
  TestServer server;
  const auto refusal = [&](const v1::ContingenciesRequest& request) {
    const absl::Status status = server.Call<v1::ContingenciesResponse>(request).status();
    return absl::IsInvalidArgument(status) ? std::string(status.message()) : "";
  };
  auto request = OnSmallGrid<v1::ContingenciesRequest>();
  request.set_physics(v1::PHYSICS_DC);
  EXPECT_NE(refusal(request).find("reactance"), std::string::npos);
  *request.mutable_network() = ToProto(SpecOfArcs({{"s", "t", 1, 0.5}}));
  request.set_physics(v1::PHYSICS_COPPER_PLATE);
  EXPECT_NE(refusal(request).find("needs a grid"), std::string::npos);
  request.clear_physics();
  request.mutable_shard()->set_index(2);
  request.mutable_shard()->set_count(2);
  EXPECT_NE(refusal(request).find("shard.index"), std::string::npos);
}

}  // namespace
}  // namespace sureflow::testing
