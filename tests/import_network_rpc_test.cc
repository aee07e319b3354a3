#include <google/protobuf/util/json_util.h>

#include <cmath>

#include "core/formats/test_support.h"
#include "core/network/generate.h"
#include "sureflow/v1/import_network.pb.h"
#include "sureflow/v1/solve.pb.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

class ImportNetworkRpcTest : public ::testing::Test {
 protected:
  absl::StatusOr<v1::ImportNetworkResponse> Send(const std::string& content) {
    request_.set_content(content);
    return server_.Call<v1::ImportNetworkResponse>(request_);
  }

  v1::SolveResponse Solve(const v1::Network& network) {
    v1::SolveRequest request;
    *request.mutable_network() = network;
    const auto response = server_.Call<v1::SolveResponse>(request);
    EXPECT_TRUE(response.ok()) << response.status();
    return response.value_or(v1::SolveResponse());
  }

  TestServer server_;
  v1::ImportNetworkRequest request_;
};

TEST_F(ImportNetworkRpcTest, AGridFileWithOutagesCanBeSolved) {
  request_.mutable_outages()->set_content("from;to;Ausfall\n2;1;0,01\n");
  (*request_.mutable_outages()->mutable_columns())["failure_probability"] = "Ausfall";
  request_.set_outage_profile("ieee-rts");
  request_.add_without("L1-2-2");
  request_.add_without("DC1");
  request_.add_without("D3-A");
  const auto response = Send(Fixture("psse/valley33.raw"));
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_EQ(response->format(), v1::FILE_FORMAT_PSSE);
  EXPECT_EQ(response->nodes(), 4);
  EXPECT_EQ(response->load(), 40);
  const v1::SolveResponse answer = Solve(response->network());
  EXPECT_EQ(answer.flow_value(), 40);
  EXPECT_NEAR(answer.reliability(), 0.96 * 0.99, 1e-12);
  EXPECT_TRUE(Has(answer.DebugString(), "outage profile ieee-rts"));
}

TEST_F(ImportNetworkRpcTest, AGeneratedGridServesAllItsLoad) {
  for (uint64_t seed = 0; seed < 5; ++seed) {
    std::string json;
    ASSERT_TRUE(
        google::protobuf::util::MessageToJsonString(ToProto(GenerateSupply(12, seed)), &json).ok());
    const auto response = Send(json);
    ASSERT_TRUE(response.ok()) << response.status();
    EXPECT_EQ(Solve(response->network()).flow_value(), response->load());
  }
}

TEST_F(ImportNetworkRpcTest, ANameIsNeverOpened) {
  request_.set_name("examples/grid.csv");
  EXPECT_EQ(Send("").status().message(), "examples/grid.csv: the file is empty");
}

TEST_F(ImportNetworkRpcTest, NativeJsonReadsAsProtobufReadsIt) {
  const std::string text = Fixture("json/valley.json");
  v1::Network expected;
  ASSERT_TRUE(google::protobuf::util::JsonStringToMessage(text, &expected).ok());
  expected.add_nodes()->set_id("t");
  expected.mutable_edges(1)->set_id("e2");
  const auto response = Send(text);
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_EQ(response->network().DebugString(), expected.DebugString());
}

TEST_F(ImportNetworkRpcTest, NativeJsonRefusesWhatProtobufLetsPass) {
  const std::pair<const char*, const char*> cases[] = {
      {R"({"sources": ["a", null]})", "line 1: sources[1] is null"},
      {R"({"sources": [["a"]]})", "sources[0] is a list"},
      {R"({"sources": "a"})", "sources is \"a\"; write a list"},
      {R"({"edges": {"from": "a"}})", "edges is an object; write a list"},
      {"{\"demand\": 1,\n\"demand\": 2}", "line 2: demand is given twice"},
      {R"({"edges": [{"from": "a", "to": "b"},]})", "not valid JSON"},
      {R"({"edges": [{"kind": 99}]})", "edges[0].kind is \"99\"; write one of"},
      {R"({"edges": [{}, {"capacity": "NaN"}]})", "edges[1].capacity is \"NaN\""},
      {"{\"edges\": [{\n\"probability\": 1.5\n}]}", "line 2: edges[0].probability is 1.5"},
      {R"({"edges": [{"probability": 1, "failure_probability": 0}]})", "as well as probability"},
      {R"({"edges": [{"directed": false}]})", "\"directed\" is no field of Edge"},
      {R"({"edges": [{"capacity": inf}]})", "in quotation marks"},
      {R"([{"from": "a"}])", "the file is a list"},
      {R"({"edges": [{"from": "a"}]})", "input: edges[0] (\"e1\"): \"to\" is empty"},
  };
  for (const auto& [text, message] : cases) {
    const absl::Status status = Send(text).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
    EXPECT_TRUE(Has(std::string(status.message()), message));
  }
  EXPECT_TRUE(Send(R"({"edges": [{"from": 1, "to": 2}]})").ok());
}

TEST_F(ImportNetworkRpcTest, NativeJsonTakesPythonsInfinity) {
  const auto response =
      Send(R"({"edges": [{"from": "\"Infinity", "to": "b", "capacity": Infinity}]})");
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_EQ(response->network().edges(0).from(), "\"Infinity");
  EXPECT_EQ(response->network().edges(0).capacity(), HUGE_VAL);
}

TEST_F(ImportNetworkRpcTest, AppliesTablesToALoadedNetwork) {
  *request_.mutable_network() = Send("id,from,to\nx,a,b\ny,b,c\n")->network();
  request_.add_without("c-b");
  request_.add_groups()->set_content("group,id,FOR\nduct,x,0.1\n");
  request_.mutable_periods()->set_content("time,x\n2026-01-01 00:00,4\n");
  const auto response = Send("");
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_TRUE(response->network().edges(1).out_of_service());
  EXPECT_EQ(response->groups(), 1);
  EXPECT_EQ(response->periods().columns(0).capacities(0), 4);
  EXPECT_TRUE(absl::IsInvalidArgument(Send("from,to\na,b").status()));
}

}  // namespace
}  // namespace sureflow::testing
