// Seeded random requests to every RPC get an answer or a clear refusal, and never INTERNAL.
// SUREFLOW_RANDOM_REQUESTS sets how many go to each.
#include <gtest/gtest.h>

#include <cstdlib>

#include "google/protobuf/descriptor.h"
#include "server/convert/wire.h"
#include "tests/support/requests.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

using google::protobuf::MethodDescriptor;

int RequestsEach() {
  const char* count = std::getenv("SUREFLOW_RANDOM_REQUESTS");
  return count == nullptr ? 400 : static_cast<int>(std::strtol(count, nullptr, 10));
}

bool IsAnswerOrClearRefusal(const absl::Status& status) {
  return status.ok() || (!status.message().empty() &&
                         (absl::IsInvalidArgument(status) || absl::IsDeadlineExceeded(status) ||
                          absl::IsResourceExhausted(status)));
}

class RandomRequestsTest : public ::testing::TestWithParam<const MethodDescriptor*> {
 protected:
  const MethodDescriptor& method_ = *GetParam();
  // The cap ends jobs whose own limits were garbled, and the deadline finds those that ignore it.
  TestServer server_{{.pool = {.workers = 2}, .jobs = {.max_seconds = 0.05}}};
  const cli::CallOptions patience_{.deadline_seconds = 30};
};

TEST_P(RandomRequestsTest, WellFormed) {
  int answered = 0;
  int answered_under_dc = 0;
  for (int seed = 0; seed < RequestsEach(); ++seed) {
    Random random(seed);
    v1::Limits limits;
    limits.set_threads(random.Below(3));
    if (random.Bernoulli(0.1)) limits.set_memory_bytes(random.Between(20'000, 200'000));
    const AnyMessage request = RandomRequest(method_, limits, random);
    const AnyMessage response = NewMessage(*method_.output_type());
    const auto watch = [](const v1::Progress&) { return true; };
    const Stopwatch stopwatch;
    const absl::Status status =
        seed % 4 == 0 && StreamFieldOf(*method_.input_type()) != 0
            ? server_.connection().Stream(*request, *response, watch, patience_)
            : server_.connection().Call(*request, *response, patience_);
    ASSERT_LT(stopwatch.Seconds(), *patience_.deadline_seconds) << request->ShortDebugString();
    EXPECT_TRUE(IsAnswerOrClearRefusal(status)) << "seed " << seed << ": " << status << "\n"
                                                << request->ShortDebugString();
    if (!status.ok()) continue;
    ++answered;
    if (const auto* physics = method_.input_type()->FindFieldByName("physics")) {
      answered_under_dc +=
          request->GetReflection()->GetEnumValue(*request, physics) == v1::PHYSICS_DC;
    }
    // An imported network is checked only when a question is asked of it.
    if (method_.name() == "ImportNetwork") continue;
    const std::string text = response->ShortDebugString();
    EXPECT_EQ(text.find(": nan"), std::string::npos) << "seed " << seed << ": " << text;
  }
  EXPECT_GE(answered, RequestsEach() / 50) << "too few requests got past the checks on input";
  if (method_.input_type()->FindFieldByName("physics") != nullptr) {
    EXPECT_GT(answered_under_dc, 0);
  }
}

TEST_P(RandomRequestsTest, Garbled) {
  for (int seed = 0; seed < RequestsEach(); ++seed) {
    Random random(seed, 1);
    const std::string bytes =
        Garbled(RandomRequest(method_, {}, random)->SerializeAsString(), random);
    const absl::Status status =
        server_.connection().CallBytes(PathOf(method_), bytes, patience_).status();
    ASSERT_TRUE(IsAnswerOrClearRefusal(status)) << "seed " << seed << ": " << status;
  }
}

INSTANTIATE_TEST_SUITE_P(EveryRpc, RandomRequestsTest, ::testing::ValuesIn(UnaryMethods()),
                         [](const auto& test) { return test.param->name(); });

}  // namespace
}  // namespace sureflow::testing
