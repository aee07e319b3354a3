// Deadlines, cancellation, slow readers, overload and shutdown. These tests wait for events and
// not for the clock wherever they can, so that a loaded machine does not fail them.
#include <gtest/gtest.h>

#include <fstream>
#include <future>
#include <mutex>
#include <thread>

#include "google/protobuf/descriptor.h"
#include "grpcpp/create_channel.h"
#include "server/convert/wire.h"
#include "sureflow/v1/service.grpc.pb.h"
#include "tests/support/requests.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

using Answer = absl::StatusOr<v1::SolveResponse>;

constexpr char kReflection[] = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";
constexpr char kToken[] = "0123456789abcdef";

bool Eventually(const std::function<bool()>& holds) {
  for (const Stopwatch waited; !holds();
       std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    if (waited.Seconds() > 30) return false;
  }
  return true;
}

v1::SolveRequest HardSolveFor(double seconds) {
  v1::SolveRequest request = HardSolve();
  *request.mutable_limits() = TimeLimit(seconds);
  return request;
}

std::future<Answer> CallInBackground(TestServer& server, const v1::SolveRequest& request) {
  return std::async(std::launch::async,
                    [&server, request] { return server.Call<v1::SolveResponse>(request); });
}

// Starts a job of 100 s, and returns once it holds a flow.
std::future<Answer> Occupy(TestServer& server, const cli::CallOptions& options = {}) {
  const auto has_flow = std::make_shared<std::atomic<bool>>(false);
  auto answer = std::async(std::launch::async, [&server, has_flow, options]() -> Answer {
    v1::SolveResponse response;
    const absl::Status status = server.connection().Stream(
        HardSolveFor(100), response,
        [&](const v1::Progress& progress) {
          if (progress.has_figure()) *has_flow = true;
          return true;
        },
        options);
    return status.ok() ? Answer(response) : status;
  });
  EXPECT_TRUE(Eventually([&] { return has_flow->load(); }));
  return answer;
}

void ExpectBestSoFar(const Answer& answer, v1::Termination termination) {
  ASSERT_TRUE(answer.ok()) << answer.status();
  EXPECT_EQ(answer->termination(), termination);
  EXPECT_GT(answer->flows_size(), 0);
  EXPECT_GT(answer->log_reliability_bound(), answer->log_reliability());
}

// Collects what the server tells its log.
class Records {
 public:
  auto sink() {
    return [this](const server::CallRecord& record) {
      const std::lock_guard lock(mutex_);
      records_.push_back(record);
    };
  }
  server::CallRecord Await(const std::string& request_id) {
    server::CallRecord found;
    EXPECT_TRUE(Eventually([&] {
      const std::lock_guard lock(mutex_);
      for (const server::CallRecord& record : records_) {
        if (record.request_id == request_id) found = record;
      }
      return !found.request_id.empty();
    }));
    return found;
  }

 private:
  std::mutex mutex_;
  std::vector<server::CallRecord> records_;
};

// The server sees the second deadline as about 2 s, since the client reuses the first. A fixed
// margin is late every time; a stalled machine can be late once or twice.
TEST(DeadlineTest, TheAnswerIsInTimeThoughTheServerSeesALaterDeadline) {
  TestServer server;
  Answer answer;
  for (int attempt = 0; attempt < 3 && !answer.ok(); ++attempt) {
    ASSERT_TRUE(server.Call<v1::SolveResponse>(EasySolve(), {.deadline_seconds = 1.999}).ok());
    answer = server.Call<v1::SolveResponse>(HardSolve(), {.deadline_seconds = 1.955});
  }
  ExpectBestSoFar(answer, v1::TERMINATION_TIME_LIMIT);
  EXPECT_GT(answer.value().solve_seconds(), 1.5);
}

TEST(DeadlineTest, TheServersCapEndsAJobAndSaysSo) {
  TestServer server({.jobs = {.max_seconds = 0.4}});
  const Answer answer = server.Call<v1::SolveResponse>(HardSolveFor(100));
  ExpectBestSoFar(answer, v1::TERMINATION_TIME_LIMIT);
  ASSERT_EQ(answer.value().warnings_size(), 1);
  EXPECT_EQ(answer->warnings(0), "the time limit was cut to this server's cap of 0.4 s");
}

TEST(DeadlineTest, AJobThatOutlastsItsCallerIsStoppedAndCountedAsLate) {
  Records records;
  TestServer server({.jobs = {.margin_seconds = -100}, .on_call = records.sink()});
  const Answer answer =
      server.Call<v1::SolveResponse>(HardSolve(), {.deadline_seconds = 0.5, .request_id = "a"});
  EXPECT_TRUE(absl::IsDeadlineExceeded(answer.status()));
  EXPECT_TRUE(records.Await("a").late);
}

TEST(DeadlineTest, NoValidAnswerInTimeIsAnError) {
  TestServer server;
  EXPECT_TRUE(
      absl::IsDeadlineExceeded(server.Call<v1::SolveResponse>(HardSolveFor(1e-6)).status()));
}

TEST(StreamTest, EveryUpdateBracketsTheAnswer) {
  TestServer server;
  std::vector<v1::Progress> updates;
  const Answer answer = server.Stream<v1::SolveResponse>(HardSolveFor(0.4), &updates);
  ExpectBestSoFar(answer, v1::TERMINATION_TIME_LIMIT);
  EXPECT_FALSE(updates.empty());
  EXPECT_FALSE(answer.value().history().empty());
  updates.insert(updates.end(), answer->history().begin(), answer->history().end());
  for (const v1::Progress& update : updates) {
    if (!update.has_figure()) continue;
    EXPECT_LE(update.figure().lower(), answer->log_reliability() + 1e-9);
    EXPECT_GE(update.figure().upper(), answer->log_reliability_bound() - 1e-9);
  }
}

TEST(StreamTest, AReaderThatStopsReadingHoldsNeitherTheWorkerNorItsCall) {
  Records records;
  TestServer server(
      {.pool = {.reserve = 0}, .stalled_reader_seconds = 0.2, .on_call = records.sink()});
  v1::SolveRequest request = HardSolveFor(1);
  // The answer repeats this, and so cannot fit into the transport's buffers.
  request.mutable_network()->add_assumptions(std::string(24 << 20, 'x'));
  v1::SolveResponse response;
  server::CallRecord record;
  const auto stall = [&](const v1::Progress&) {
    record = records.Await("stalled");
    EXPECT_EQ(server.server().load().running, 0);
    return true;
  };
  EXPECT_FALSE(
      server.connection().Stream(request, response, stall, {.request_id = "stalled"}).ok());
  EXPECT_EQ(record.termination, "TERMINATION_TIME_LIMIT");
  EXPECT_EQ(record.code, absl::StatusCode::kCancelled);
}

TEST(CancelTest, CancellingFreesTheWorker) {
  Records records;
  TestServer server({.on_call = records.sink()});
  v1::SolveResponse response;
  const auto give_up = [](const v1::Progress&) { return false; };
  EXPECT_TRUE(absl::IsCancelled(
      server.connection().Stream(HardSolveFor(100), response, give_up, {.request_id = "a"})));
  EXPECT_EQ(records.Await("a").code, absl::StatusCode::kCancelled);
  EXPECT_EQ(server.server().load().running, 0);
}

TEST(CancelTest, FinishingEarlyGivesTheBestAnswerSoFarAndSparesOtherJobs) {
  TestServer server({.pool = {.workers = 2}});
  std::atomic<bool> finish_first = false;
  std::atomic<bool> finish_second = false;
  std::future<Answer> first = Occupy(server, {.finish_early = &finish_first});
  std::future<Answer> second = Occupy(server, {.finish_early = &finish_second});

  const std::atomic<bool> at_once = true;
  const Answer waiting =
      server.Call<v1::SolveResponse>(HardSolveFor(100), {.finish_early = &at_once});
  EXPECT_TRUE(absl::IsCancelled(waiting.status())) << waiting.status();

  finish_second = true;
  ExpectBestSoFar(second.get(), v1::TERMINATION_CANCELLED);
  server.server().Stop();
  ExpectBestSoFar(first.get(), v1::TERMINATION_SHUTDOWN);
}

TEST(ConnectionAgeTest, AnOldConnectionIsReplacedAndItsJobRunsOn) {
  Records records;
  TestServer server({.max_connection_seconds = 0.1, .on_call = records.sink()});
  ExpectBestSoFar(server.Call<v1::SolveResponse>(HardSolveFor(1.5), {.request_id = "old"}),
                  v1::TERMINATION_TIME_LIMIT);
  EXPECT_TRUE(server.Call<v1::SolveResponse>(EasySolve(), {.request_id = "new"}).ok());
  EXPECT_NE(records.Await("old").peer, records.Await("new").peer);
}

TEST(OverloadTest, AFullQueueRefusesAndShutdownAnswersEveryone) {
  TestServer server({.pool = {.max_queued_jobs = 1}});
  std::future<Answer> running = Occupy(server);
  std::future<Answer> waiting = CallInBackground(server, HardSolveFor(100));
  EXPECT_TRUE(Eventually([&] { return server.server().load().queued == 1; }));

  const absl::Status refusal = server.Call<v1::SolveResponse>(HardSolveFor(100)).status();
  EXPECT_TRUE(absl::IsResourceExhausted(refusal)) << refusal;
  EXPECT_TRUE(server.connection().CheckHealth().ok());

  server.server().Stop();
  ExpectBestSoFar(running.get(), v1::TERMINATION_SHUTDOWN);
  EXPECT_TRUE(absl::IsUnavailable(waiting.get().status()));
}

TEST(OverloadTest, AnUrgentCallRunsBesideALongJob) {
  TestServer server({.pool = {.urgent_seconds = 20}});
  std::future<Answer> running = Occupy(server);
  EXPECT_TRUE(server.Call<v1::SolveResponse>(EasySolve(), {.deadline_seconds = 15}).ok());
  server.server().Stop();
  ExpectBestSoFar(running.get(), v1::TERMINATION_SHUTDOWN);
}

TEST(OverloadTest, WithoutAReserveTheLongJobEndsEarlyAndSaysSo) {
  TestServer server({.pool = {.reserve = 0}});
  std::future<Answer> running = Occupy(server);
  EXPECT_TRUE(server.Call<v1::SolveResponse>(EasySolve(), {.deadline_seconds = 2}).ok());
  server.server().Stop();
  ExpectBestSoFar(running.get(), v1::TERMINATION_PREEMPTED);
}

TEST(ReplicasTest, CallsTakeTurnsAndAvoidAStoppedServer) {
  std::atomic<int> calls[2] = {0, 0};
  TestServer first({.on_call = [&](const auto&) { ++calls[0]; }});
  TestServer second({.on_call = [&](const auto&) { ++calls[1]; }});
  cli::Connection both({.addresses = {first.address(), second.address()}});
  v1::SolveResponse response;
  EXPECT_TRUE(Eventually([&] {
    EXPECT_TRUE(both.Call(EasySolve(), response).ok());
    return calls[0] >= 5 && calls[1] >= 5;
  }));
  first.server().Stop();
  for (int i = 0; i < 10; ++i) EXPECT_TRUE(both.Call(EasySolve(), response).ok());
}

TEST(ReplicasTest, AFullQueueIsWorthARetryAndBadInputIsNot) {
  std::atomic<int> calls = 0;
  TestServer server(
      {.pool = {.reserve = 0, .max_queued_jobs = 0}, .on_call = [&](const auto&) { ++calls; }});
  std::future<Answer> running = Occupy(server);
  cli::Connection persistent({.addresses = {server.address()}, .retries = 2});
  v1::SolveResponse response;
  EXPECT_TRUE(absl::IsResourceExhausted(persistent.Call(EasySolve(), response)));
  EXPECT_TRUE(absl::IsInvalidArgument(persistent.Call(HardSolveFor(-1), response)));
  server.server().Stop();
  EXPECT_TRUE(running.get().ok());
  EXPECT_EQ(calls, 3 + 1 + 1);
}

TEST(ReplicasTest, TheManualsServiceConfigRetriesAFullQueueAndNoOtherLimit) {
  std::string manual;
  std::getline(std::ifstream("docs/deployment.md"), manual, '\0');
  const size_t start = manual.find("{\n  \"loadBalancingConfig\"");
  ASSERT_NE(start, std::string::npos);
  grpc::ChannelArguments arguments;
  arguments.SetServiceConfigJSON(manual.substr(start, manual.find("```", start) - start));
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);

  std::atomic<int> calls = 0;
  TestServer server(
      {.pool = {.reserve = 0, .max_queued_jobs = 0}, .on_call = [&](const auto&) { ++calls; }});
  const auto stub = v1::SureflowService::NewStub(
      grpc::CreateCustomChannel(server.address(), grpc::InsecureChannelCredentials(), arguments));
  const auto solve = [&](const v1::SolveRequest& request) {
    grpc::ClientContext context;
    v1::SolveResponse response;
    return stub->Solve(&context, request, &response).error_code();
  };
  v1::SolveRequest too_large = HardSolve();
  too_large.mutable_limits()->set_memory_bytes(1000);
  EXPECT_EQ(solve(too_large), grpc::RESOURCE_EXHAUSTED);
  v1::SolveResponse response;
  cli::Connection ours({.addresses = {server.address()}});
  EXPECT_TRUE(absl::IsResourceExhausted(ours.Call(too_large, response)));

  std::future<Answer> running = Occupy(server);
  EXPECT_EQ(solve(EasySolve()), grpc::RESOURCE_EXHAUSTED);
  server.server().Stop();
  EXPECT_TRUE(running.get().ok());
  EXPECT_EQ(calls, 1 + 1 + 1 + 4);
}

TEST(DiscoveryTest, HealthFollowsTheServersState) {
  TestServer server;
  EXPECT_TRUE(server.connection().CheckHealth().ok());
  EXPECT_EQ(server.connection()
                .CallBytes("/grpc.health.v1.Health/Check", Nest(1, "sureflow.v1.SureflowService"))
                .value(),
            "\x08\x01");
  server.server().Drain();
  EXPECT_FALSE(server.connection().CheckHealth().ok());
  EXPECT_TRUE(server.Call<v1::SolveResponse>(EasySolve()).ok());
}

TEST(DiscoveryTest, ReflectionListsAndDescribesTheService) {
  TestServer server;
  const auto ask = [&](int field, const char* text) {
    return server.connection().CallBytes(kReflection, Nest(field, text)).value();
  };
  EXPECT_NE(ask(/*list_services*/ 7, "*").find("sureflow.v1.SureflowService"), std::string::npos);
  EXPECT_NE(ask(/*file_containing_symbol*/ 4, "sureflow.v1.SureflowService").find("StreamProgress"),
            std::string::npos);
}

TEST(TokenTest, EveryRpcButHealthNeedsAValidToken) {
  TestServer server({.tokens = {kToken}});
  std::vector<std::string> paths = {kReflection, "/sureflow.v1.ControlService/FinishEarly"};
  for (int i = 0; i < ServiceSchema().method_count(); ++i)
    paths.push_back(PathOf(*ServiceSchema().method(i)));
  for (const std::string token : {"", "0123456789abcdeX", kToken}) {
    cli::Connection caller({.addresses = {server.address()}, .token = token});
    for (const std::string& path : paths) {
      EXPECT_EQ(absl::IsUnauthenticated(caller.CallBytes(path, Nest(7, "*")).status()),
                token != kToken)
          << path;
    }
    v1::SolveResponse response;
    int updates = 0;
    const auto count = [&](const v1::Progress&) { return ++updates > 0; };
    EXPECT_EQ(caller.Stream(EasySolve(), response, count).ok(), token == kToken);
    EXPECT_TRUE(token == kToken || updates == 0);
    EXPECT_TRUE(caller.CheckHealth().ok());
  }
}

}  // namespace
}  // namespace sureflow::testing
