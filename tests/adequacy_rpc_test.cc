#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "core/dc/test_support.h"
#include "sureflow/v1/adequacy.pb.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

using Response = v1::AdequacyResponse;

// A unit behind two lines that carry 20 together under DC, and wind at the load. Each of three days
// has two periods, and on the last evening there is no wind.
v1::AdequacyRequest ThreeDays(v1::Physics physics) {
  v1::AdequacyRequest request;
  *request.mutable_network() = ToProto(NetworkSpec{
      .unit = "MW",
      .edges = {UnitSpec("G", "a", 100, 0, 0.1), BranchSpec("strong", "a", "b", 100, 0.1, 0.2),
                BranchSpec("weak", "a", "b", 10, 0.1, 0), UnitSpec("wind", "b", 40, 0, 0),
                LoadSpec("D", "b", 50)}});
  request.set_physics(physics);
  v1::Periods& periods = *request.mutable_periods();
  v1::PeriodColumn& wind = *periods.add_columns();
  wind.set_edge("wind");
  for (int i = 0; i < 6; ++i) {
    periods.add_names("p" + std::to_string(i));
    periods.add_hours(12);
    periods.add_load_factors(i % 2 == 0 ? 0.5 : 1);
    wind.add_capacities(i == 5 ? 0 : 35);
  }
  return request;
}

TEST(AdequacyRpcTest, UnaryCallAndStreamGiveEachPhysicsItsFigures) {
  TestServer server;
  const std::vector<std::pair<v1::Physics, double>> peaks = {{v1::PHYSICS_COPPER_PLATE, 3 * 0.1},
                                                             {v1::PHYSICS_TRANSPORT, 3 * 0.28},
                                                             {v1::PHYSICS_DC, 2 * 0.28 + 1}};
  for (const auto& [physics, days] : peaks) {
    const v1::AdequacyRequest request = ThreeDays(physics);
    for (const auto& response :
         {server.Call<Response>(request), server.Stream<Response>(request)}) {
      ASSERT_TRUE(response.ok()) << response.status();
      EXPECT_EQ(response->termination(), v1::TERMINATION_OPTIMAL);
      EXPECT_EQ(response->physics(), physics);
      EXPECT_NEAR(response->loss_of_load_days().value(), days, 1e-12);
      EXPECT_NEAR(response->loss_of_load_hours().value(), 12 * days, 1e-12);
      EXPECT_NEAR(response->generation_hours().value(), 3.6, 1e-12);
      EXPECT_EQ(response->energy(), 2700);
      ASSERT_EQ(response->periods_size(), 6);
      ASSERT_EQ(response->riskiest_periods_size(), 3);
      EXPECT_EQ(response->riskiest_periods(0).name(), "p5");
      EXPECT_FALSE(response->history().empty());
      EXPECT_EQ(response->has_unserved_load(), physics == v1::PHYSICS_DC);
    }
  }
}

TEST(AdequacyRpcTest, MergedShardsGiveTheSingleCallsAnswerAndNameTheWorstPeriod) {
  const v1::AdequacyRequest request = ThreeDays(v1::PHYSICS_DC);
  TestServer server;
  v1::AdequacyRequest merge = request;
  for (const int index : {3, 1, 0, 2}) {  // Shard 3 has no day.
    v1::AdequacyRequest part = request;
    part.mutable_shard()->set_index(index);
    part.mutable_shard()->set_count(4);
    *merge.add_merge() = server.Call<Response>(part).value();
  }
  const Response whole = server.Call<Response>(request).value();
  const Response merged = server.Call<Response>(merge).value();
  EXPECT_EQ(merged.method(), v1::METHOD_EXACT);
  EXPECT_NEAR(merged.unserved_energy().value(), whole.unserved_energy().value(), 1e-9);
  EXPECT_EQ(merged.periods(5).DebugString(), whole.periods(5).DebugString());
  EXPECT_NEAR(merged.unserved_load().unserved(), 30, 1e-6);
  ASSERT_EQ(merged.warnings_size(), 1);
  EXPECT_EQ(merged.warnings(0), whole.warnings(0));
  EXPECT_NE(merged.warnings(0).find("\"p5\""), std::string::npos);
  merge.mutable_merge()->RemoveLast();
  EXPECT_TRUE(absl::IsInvalidArgument(server.Call<Response>(merge).status()));
}

TEST(AdequacyRpcTest, ATimeLimitEndsSamplingWithAnInterval) {
  v1::AdequacyRequest request = ThreeDays(v1::PHYSICS_TRANSPORT);
  request.set_method(v1::RELIABILITY_METHOD_PLAIN_SAMPLE);
  request.set_relative_error(1e-9);
  *request.mutable_limits() = TimeLimit(0.5);
  const auto response = TestServer().Call<Response>(request);
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_EQ(response->termination(), v1::TERMINATION_TIME_LIMIT);
  EXPECT_LT(response->loss_of_load_hours().lower(), 12.5);
  EXPECT_GT(response->loss_of_load_hours().upper(), 8);
}

TEST(AdequacyRpcTest, BadRequestsNameTheFieldAndADemandGetsAWarning) {
  std::vector<v1::AdequacyRequest> requests(5, ThreeDays(v1::PHYSICS_TRANSPORT));
  requests[0].clear_periods();
  requests[1].mutable_periods()->mutable_columns(0)->set_edge("sun");
  requests[2].set_top(-1);
  requests[3].mutable_shard();
  requests[4].add_merge();
  const std::vector<std::string> starts = {"there are no periods", "periods.columns[0]",
                                           "top is -1", "shard.count is 0",
                                           "merge[0] comes from another"};
  TestServer server;
  for (size_t i = 0; i < requests.size(); ++i) {
    const absl::Status status = server.Call<Response>(requests[i]).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status));
    EXPECT_TRUE(std::string(status.message()).starts_with(starts[i])) << status;
  }
  v1::AdequacyRequest request = ThreeDays(v1::PHYSICS_TRANSPORT);
  request.mutable_network()->set_demand(1);
  const Response response = server.Call<Response>(request).value();
  EXPECT_NEAR(response.loss_of_load_days().value(), 0.84, 1e-12);
  ASSERT_EQ(response.warnings_size(), 1);
  EXPECT_TRUE(response.warnings(0).starts_with("the `demand` plays no part"));
}

}  // namespace
}  // namespace sureflow::testing
