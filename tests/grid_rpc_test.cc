// Overloads, and Solve under DC, over a socket.
#include <gtest/gtest.h>

#include "core/dc/test_support.h"
#include "sureflow/v1/overloads.pb.h"
#include "sureflow/v1/solve.pb.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

//   G1 -- a ==== b -- G2     two circuits, rated 45 and 90 MW; the load is at b
template <typename Request>
Request OnTwoAreas(double load = 80) {
  Request request;
  *request.mutable_network() = ToProto(NetworkSpec{
      .nodes = {{.id = "a", .label = "Alder", .reference = true}, {.id = "b", .label = "Birch"}},
      .edges = {UnitSpec("G1", "a", 120, 80, 0.01), UnitSpec("G2", "b", 40, 0, 0.2),
                BranchSpec("L1", "a", "b", 45, 0.1, 0.01),
                BranchSpec("L2", "a", "b", 90, 0.1, 0.02), LoadSpec("D", "b", load)}});
  return request;
}

bool Holds(const std::string& text, const char* part) {
  return text.find(part) != std::string::npos;
}

TEST(OverloadsRpcTest, UnaryCallAndStreamNameTheOutageAndTheLine) {
  TestServer server;
  auto request = OnTwoAreas<v1::OverloadsRequest>();
  request.set_with_flows(true);
  for (const auto& response : {server.Call<v1::OverloadsResponse>(request),
                               server.Stream<v1::OverloadsResponse>(request)}) {
    ASSERT_TRUE(response.ok()) << response.status();
    EXPECT_EQ(response->termination(), v1::TERMINATION_OPTIMAL);
    EXPECT_NEAR(response->flows(2).amount(), 40, 1e-9);
    ASSERT_EQ(response->contingencies_size(), 2);
    EXPECT_EQ(response->contingencies(0).name(), "G1");
    EXPECT_NEAR(response->contingencies(0).lost_loads(0).unserved(), 40, 1e-9);
    const v1::OutageOverloads& row = response->contingencies(1);
    EXPECT_EQ(row.edges(0), "L2");
    EXPECT_EQ(row.severity(), 35);
    EXPECT_NEAR(row.risk(), 0.7, 1e-9);
    EXPECT_EQ(row.overloads(0).edge(), "L1");
    EXPECT_EQ(row.changed_flows_size(), 2);
    EXPECT_TRUE(Holds(response->assumptions(0), "voltage"));
  }
}

TEST(OverloadsRpcTest, SaysWhatTheIntactGridLeavesDark) {
  TestServer server;
  auto request = OnTwoAreas<v1::OverloadsRequest>();
  for (const int edge : {2, 3})
    request.mutable_network()->mutable_edges(edge)->set_out_of_service(true);
  const auto response = server.Call<v1::OverloadsResponse>(request);
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_NEAR(response->unserved_load().unserved(), 40, 1e-9);
  EXPECT_EQ(response->unserved_load().loads(0).edge(), "D");
}

TEST(OverloadsRpcTest, RefusesOtherPhysicsAndAGridWithoutReactances) {
  TestServer server;
  auto request = OnTwoAreas<v1::OverloadsRequest>();
  request.set_physics(v1::PHYSICS_TRANSPORT);
  EXPECT_TRUE(absl::IsInvalidArgument(server.Call<v1::OverloadsResponse>(request).status()));
  request.clear_physics();
  request.mutable_network()->mutable_edges(3)->clear_reactance();
  EXPECT_TRUE(Holds(server.Call<v1::OverloadsResponse>(request).status().ToString(), "L2"));
}

TEST(DispatchRpcTest, ThePlanWrittenBackLeavesOverloadsNothingToReport) {
  TestServer server;
  auto request = OnTwoAreas<v1::SolveRequest>();
  request.set_physics(v1::PHYSICS_DC);
  std::vector<v1::Progress> updates;
  const auto plan = server.Stream<v1::SolveResponse>(request, &updates);
  ASSERT_TRUE(plan.ok()) << plan.status();
  EXPECT_FALSE(updates.empty());
  EXPECT_NEAR(plan->present().reliability(), 0.98, 1e-12);
  EXPECT_EQ(plan->present().critical_edges(0), "L2");
  EXPECT_EQ(plan->reliability(), 1);
  EXPECT_NEAR(plan->moved(), 70, 1e-6);

  auto check = OnTwoAreas<v1::OverloadsRequest>();
  check.set_branches_only(true);
  for (const v1::SetPoint& point : plan->set_points()) {
    check.mutable_network()->mutable_edges(point.edge() == "G2")->set_scheduled(point.output());
  }
  EXPECT_EQ(server.Call<v1::OverloadsResponse>(check)->contingencies_size(), 0);
}

TEST(DispatchRpcTest, SaysWhatLoadDcCannotServe) {
  TestServer server;
  auto request = OnTwoAreas<v1::SolveRequest>(150);
  EXPECT_FALSE(server.Call<v1::SolveResponse>(request)->has_unserved_load());
  request.set_physics(v1::PHYSICS_DC);
  EXPECT_NEAR(server.Call<v1::SolveResponse>(request)->unserved_load().unserved(), 20, 1e-4);
  request.mutable_network()->set_demand(50);
  EXPECT_NEAR(server.Call<v1::SolveResponse>(request)->unserved_load().unserved(), 20, 1e-4);
}

TEST(DispatchRpcTest, ATransportPlanThatWouldOverloadSaysSo) {
  TestServer server;
  const auto plan = server.Call<v1::SolveResponse>(OnTwoAreas<v1::SolveRequest>(100));
  ASSERT_TRUE(plan.ok()) << plan.status();
  EXPECT_EQ(plan->dc_overload_count(), 1);
  EXPECT_EQ(plan->dc_overloads(0).edge(), "L1");
  EXPECT_TRUE(Holds(plan->warnings(0), "L1") && Holds(plan->warnings(0), "`physics` dc"));
}

TEST(DispatchRpcTest, EachModelRefusesTheOthersOptions) {
  TestServer server;
  const auto fault = [&](v1::Physics physics, const auto& change) {
    auto request = OnTwoAreas<v1::SolveRequest>();
    request.set_physics(physics);
    change(request);
    return server.Call<v1::SolveResponse>(request).status().ToString();
  };
  EXPECT_TRUE(Holds(fault(v1::PHYSICS_DC, [](auto& r) { r.set_alternatives(2); }), "transport"));
  EXPECT_TRUE(
      Holds(fault(v1::PHYSICS_DC, [](auto& r) { r.set_algorithm(v1::SOLVE_ALGORITHM_SDBA); }),
            "transport"));
  EXPECT_TRUE(
      Holds(fault(v1::PHYSICS_TRANSPORT, [](auto& r) { r.set_most_moved(5); }), "under DC"));
  EXPECT_TRUE(Holds(fault(v1::PHYSICS_COPPER_PLATE, [](auto&) {}), "copper plate"));
}

}  // namespace
}  // namespace sureflow::testing
