#include <gtest/gtest.h>

#include "core/testing/connectivity_oracle.h"
#include "sureflow/v1/connectivity.pb.h"
#include "sureflow/v1/design.pb.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

template <typename Request>
Request About(const NetworkSpec& spec) {
  Request request;
  *request.mutable_network() = ToProto(spec);
  return request;
}

TEST(ConnectivityRpcTest, UnaryCallAndStreamGiveTheNotesRing) {
  auto request = About<v1::ConnectivityRequest>(RingSpec(4, 0.1, 0.05));
  request.set_polynomial(true);
  request.set_importance(true);
  TestServer server;
  for (const auto& response : {server.Call<v1::ConnectivityResponse>(request),
                               server.Stream<v1::ConnectivityResponse>(request)}) {
    ASSERT_TRUE(response.ok()) << response.status();
    EXPECT_EQ(response->termination(), v1::TERMINATION_OPTIMAL);
    EXPECT_EQ(response->method(), v1::METHOD_EXACT);
    EXPECT_NEAR(response->reliability().value(), 0.918924823125, 1e-15);
    EXPECT_EQ(response->edges_size(), 4);
    EXPECT_EQ(response->structure().edge_cut().edges_size(), 2);
    EXPECT_TRUE(response->structure().guaranteed_against_nodes());
    EXPECT_EQ(response->polynomial().edge_cuts(2), "6");
    EXPECT_NEAR(response->polynomial().edge_term().reliability(), 0.94, 1e-15);
  }
}

TEST(ConnectivityRpcTest, EachFieldReachesItsQuestion) {
  TestServer server;
  const auto ask = [&](const auto& set) {
    auto request = About<v1::ConnectivityRequest>(SpecOfLinks(4, {{0, 1}, {1, 2}, {2, 0}}, 0.5));
    set(request);
    return server.Call<v1::ConnectivityResponse>(request).value();
  };
  const auto pair = [](auto& request) {
    request.add_terminals("0");
    request.add_terminals("1");
  };
  EXPECT_EQ(ask(pair).reliability().value(), 0.625);
  EXPECT_EQ(ask([&](auto& r) { pair(r), r.set_max_hops(1); }).reliability().value(), 0.5);
  EXPECT_EQ(ask([](auto& r) { r.set_survivors(2); }).reliability().value(), 0.875);
  EXPECT_GT(ask([&](auto& r) { pair(r), r.set_method(v1::CONNECTIVITY_METHOD_SAMPLE); }).samples(),
            0);
  const v1::ConnectivityResponse rooted = ask([](auto& r) { r.set_root("0"); });
  EXPECT_EQ(rooted.rooted_class(), v1::ROOTED_CLASS_UNREACHABLE);
  EXPECT_EQ(rooted.unreachable(0), "3");
  EXPECT_EQ(rooted.parts_size(), 2);
}

TEST(ConnectivityRpcTest, DelaysAndGroupsReachTheAnswer) {
  NetworkSpec spec = RingSpec(4, 0.1);
  for (EdgeSpec& edge : spec.edges) edge.delay = 2.5;
  spec.groups = {{"duct", {"e1", "e3"}, {}, Chance::Failing(0.2)}};
  auto request = About<v1::ConnectivityRequest>(spec);
  request.set_importance(true);
  request.set_structure(true);
  TestServer server;
  const auto whole = server.Call<v1::ConnectivityResponse>(request).value();
  EXPECT_NEAR(whole.reliability().value(), 0.8 * 0.9477, 1e-15);
  ASSERT_EQ(whole.groups_size(), 1);
  EXPECT_NEAR(whole.groups(0).risk().value(), 0.2 * 0.9477, 1e-15);
  ASSERT_EQ(whole.structure().splitting_groups_size(), 1);
  EXPECT_EQ(whole.structure().splitting_groups(0), "duct");

  request.add_terminals("1");
  request.add_terminals("2");
  request.set_max_delay(7);
  EXPECT_NEAR(server.Call<v1::ConnectivityResponse>(request)->reliability().value(), 0.9, 1e-15);
}

TEST(ConnectivityRpcTest, TheTimeLimitGivesBounds) {
  auto request = About<v1::ConnectivityRequest>(LatticeSpec(30, 0.01));
  request.set_method(v1::CONNECTIVITY_METHOD_EXACT);
  *request.mutable_limits() = TimeLimit(0.3);
  const auto response = TestServer().Stream<v1::ConnectivityResponse>(request);
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_EQ(response->termination(), v1::TERMINATION_TIME_LIMIT);
  EXPECT_EQ(response->method(), v1::METHOD_BOUNDS);
  // Cutting off a corner or a node on a side accounts for 5.1e-4, and all else for little more.
  EXPECT_GT(response->unreliability().upper(), 5.1e-4);
  EXPECT_LT(response->unreliability().lower(), 5.5e-4);
}

TEST(DesignRpcTest, EachGoalClosesAPathIntoARing) {
  NetworkSpec spec = SpecOfLinks(4, {{0, 1}, {1, 2}, {2, 3}}, 0.1);
  for (int i = 0; i < 4; ++i) spec.nodes[i].position = Position{i > 1 ? 4.0 : 0, i % 3 ? 3.0 : 0};
  auto base = About<v1::DesignRequest>(spec);
  base.set_candidate_probability(0.9);
  base.set_cost_per_distance(10);
  std::vector requests(4, base);
  requests[1].mutable_guaranteed()->set_against_nodes(true);
  requests[2].mutable_multi_path()->set_degree(2);
  requests[3].mutable_target()->set_unreliability(0.06);
  TestServer server;
  for (const v1::DesignRequest& request : requests) {
    const auto response = server.Stream<v1::DesignResponse>(request);
    ASSERT_TRUE(response.ok()) << response.status();
    EXPECT_EQ(response->termination(), v1::TERMINATION_OPTIMAL);
    EXPECT_TRUE(response->proved_least());
    EXPECT_EQ(response->cost(), 40);
    ASSERT_EQ(response->edges_size(), 1);
    EXPECT_EQ(response->edges(0).from() + response->edges(0).to(), "03");
    EXPECT_EQ(response->before().structure().bridges_size(), 3);
    EXPECT_NEAR(response->after().reliability().value(), 0.9477, 1e-15);
  }
  base.mutable_multi_path()->set_degree(4);
  EXPECT_TRUE(absl::IsInvalidArgument(server.Call<v1::DesignResponse>(base).status()));
}

}  // namespace
}  // namespace sureflow::testing
