// Bad input gets an error that names it, in a unary call and in a stream, and the server carries
// on.
#include <gtest/gtest.h>

#include <cmath>

#include "google/protobuf/descriptor.h"
#include "server/convert/wire.h"
#include "tests/support/requests.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

constexpr char kSolve[] = "/sureflow.v1.SureflowService/Solve";
constexpr char kStream[] = "/sureflow.v1.SureflowService/StreamProgress";

class BadInputTest : public ::testing::Test {
 protected:
  void TearDown() override { EXPECT_TRUE(server_.Call<v1::SolveResponse>(EasySolve()).ok()); }

  v1::Network& network() { return *request_.mutable_network(); }
  v1::Edge& edge(int index) { return *network().mutable_edges(index); }

  static void ExpectError(const absl::Status& status, std::initializer_list<const char*> words,
                          absl::StatusCode code = absl::StatusCode::kInvalidArgument) {
    EXPECT_EQ(status.code(), code) << status;
    for (const char* word : words) {
      EXPECT_NE(status.message().find(word), std::string::npos) << word << " is not in " << status;
    }
  }

  // Sends the request, and starts again from a good one.
  void ExpectRefusal(std::initializer_list<const char*> words) {
    ExpectError(server_.Call<v1::SolveResponse>(request_).status(), words);
    ExpectError(server_.Stream<v1::SolveResponse>(request_).status(), words);
    request_ = EasySolve();
  }

  absl::Status Send(const std::string& path, const std::string& bytes) {
    return server_.connection().CallBytes(path, bytes).status();
  }

  TestServer server_{{.max_request_bytes = 1 << 20}};
  v1::SolveRequest request_ = EasySolve();
};

TEST_F(BadInputTest, Terminals) {
  network().set_sinks(0, "nowhere");
  ExpectRefusal({"sink", "nowhere"});
  network().set_sinks(0, "s");
  ExpectRefusal({"\"s\"", "both a source and a sink"});
  network().clear_sources();
  ExpectRefusal({"no source"});
}

TEST_F(BadInputTest, Numbers) {
  edge(1).set_capacity(std::nan(""));
  ExpectRefusal({"e2", "capacity", "NaN"});
  edge(1).set_probability(std::nan(""));
  ExpectRefusal({"e2", "probability", "NaN"});
  edge(1).set_probability(1.5);
  ExpectRefusal({"e2", "probability", "1.5"});
  edge(1).set_failure_probability(-0.25);
  ExpectRefusal({"e2", "probability", "-0.25"});
  edge(2).set_capacity(-3);
  ExpectRefusal({"e3", "capacity", "-3"});
  edge(0).set_capacity(1e300);
  edge(2).set_capacity(1e300);  // Alone, the first would limit nothing and count as unlimited.
  ExpectRefusal({"overflow", "1e+300"});
  edge(0).clear_probability();
  ExpectRefusal({"e1", "no probability"});
}

TEST_F(BadInputTest, Structure) {
  edge(0).set_id("twin");
  edge(2).set_id("twin");
  ExpectRefusal({"twin", "repeats"});
  edge(0).set_capacity(INFINITY);
  edge(2).set_capacity(INFINITY);
  ExpectRefusal({"unlimited", "e1", "e3"});
  network().set_demand(2.5);
  ExpectRefusal({"2.5", "maximum flow of 2"});
  edge(1).set_kind(static_cast<v1::EdgeKind>(99));
  ExpectRefusal({"edges[1].kind", "99"});
}

TEST_F(BadInputTest, Limits) {
  *request_.mutable_limits() = TimeLimit(-1);
  ExpectRefusal({"limits.time_limit", "-1"});
  *request_.mutable_limits() = TimeLimit(0);
  ExpectRefusal({"limits.time_limit", "positive"});
  request_.mutable_limits()->set_threads(-2);
  ExpectRefusal({"limits.threads", "-2"});
  request_.mutable_limits()->set_memory_bytes(-3);
  ExpectRefusal({"limits.memory_bytes", "-3"});
}

TEST_F(BadInputTest, BytesThatAreNoRequest) {
  for (const auto* method : UnaryMethods()) {
    ExpectError(Send(PathOf(*method), "\xff\xff\xff"), {method->input_type()->name().c_str()});
  }
  ExpectError(Send(kSolve, Nest(1, Nest(1, "not UTF-8: \xff"))), {"UTF-8"});
  ExpectError(Send(kStream, "\xff\xff\xff"), {"StreamProgressRequest"});
  ExpectError(Send(kStream, ""), {"no question"});
}

TEST_F(BadInputTest, AHugeIdDoesNotDestroyItsError) {
  std::string id;
  for (int i = 0; i < 20'000; ++i) id += "南";
  network().set_sinks(0, id);
  ExpectRefusal({"sink", "南南"});
}

TEST_F(BadInputTest, RequestsBeyondTheCaps) {
  constexpr auto kExhausted = absl::StatusCode::kResourceExhausted;
  ExpectError(server_.Call<v1::SolveResponse>(BulkySolve(2 << 20)).status(), {"1048576"},
              kExhausted);
  request_ = HardSolve();
  request_.mutable_limits()->set_memory_bytes(100'000);
  ExpectError(server_.Call<v1::SolveResponse>(request_).status(), {"100000", "limits.memory_bytes"},
              kExhausted);
}

TEST_F(BadInputTest, AFieldFromANewerClientIsNotIgnoredInSilence) {
  v1::SolveResponse response;
  ASSERT_TRUE(
      response.ParseFromString(server_.connection()
                                   .CallBytes(kSolve, request_.SerializeAsString() + Nest(900, "x"))
                                   .value()));
  ASSERT_EQ(response.warnings_size(), 1);
  EXPECT_TRUE(response.warnings(0).starts_with("field 900 of SolveRequest"));
}

}  // namespace
}  // namespace sureflow::testing
