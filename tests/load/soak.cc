#include <cmath>
#include <future>
#include <list>
#include <map>
#include <thread>

#include "absl/strings/str_format.h"
#include "google/protobuf/descriptor.h"
#include "server/convert/wire.h"
#include "tests/load/scenarios.h"
#include "tests/support/requests.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

// Arrivals a second for each worker. A tenth of them are Solve jobs that need their whole time
// limit, of 1 s on average, which is four times capacity. All the others come on top of that.
constexpr double kArrivalRate = 40;
// No job here has more than a few seconds, so a call that meets this deadline has hung.
constexpr double kHangSeconds = 30;
constexpr size_t kMostInFlight = 2000;

struct Outcome {
  const char* kind;
  absl::Status status;
  double seconds = 0;
};

void Sleep(double seconds) { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }

Outcome MakeCall(cli::Connection& connection, const v1::SolveRequest& hard, Random random) {
  const cli::CallOptions patience{.deadline_seconds = kHangSeconds};
  const auto methods = UnaryMethods();
  const auto& method = *methods[random.Below(methods.size())];
  const AnyMessage response = NewMessage(*method.output_type());
  const v1::Limits limits = TimeLimit(random.Uniform(0.1, 1.9));
  v1::SolveRequest solve = hard;
  *solve.mutable_limits() = limits;
  v1::SolveResponse solved;

  const int lot = random.Below(200);
  if (lot < 20) return {"long Solve", connection.Call(solve, solved, patience)};
  if (lot < 28) {
    return {"large, any RPC",
            connection.Call(*PlainRequest(method, hard.network(), limits), *response, patience)};
  }
  if (lot < 36) {
    return {"cancelled stream",
            connection.Stream(solve, solved, [](const auto&) { return false; }, patience)};
  }
  if (lot < 38) {
    solve.mutable_network()->add_assumptions(
        std::string(6 << 20, 'x'));  // Comes back in the answer.
    bool first = true;
    const auto stall = [&](const v1::Progress&) {
      if (std::exchange(first, false)) Sleep(5);
      return true;
    };
    return {"stalled reader", connection.Stream(solve, solved, stall, patience)};
  }
  if (lot < 80)
    return {"urgent Solve", connection.Call(EasySolve(), solved, {.deadline_seconds = 0.1})};
  const AnyMessage request = RandomRequest(method, limits, random);
  if (lot < 170) return {"random, any RPC", connection.Call(*request, *response, patience)};
  const std::string garbage = Garbled(request->SerializeAsString(), random);
  return {"malformed", connection.CallBytes(PathOf(method), garbage, patience).status()};
}

bool IsClear(const Outcome& outcome) {
  if (outcome.seconds >= kHangSeconds) return false;
  switch (outcome.status.code()) {
    case absl::StatusCode::kOk:
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kDeadlineExceeded:
    case absl::StatusCode::kResourceExhausted:
      return true;
    case absl::StatusCode::kCancelled:
      return outcome.kind == std::string("cancelled stream") ||
             outcome.kind == std::string("stalled reader");
    case absl::StatusCode::kUnavailable:
      return outcome.status.message().find("more urgent job") != std::string::npos;
    default:
      return false;
  }
}

}  // namespace

bool Soak(cli::Connection& connection, const Load& load) {
  const v1::SolveRequest hard = HardSolve();
  std::list<std::future<Outcome>> in_flight;
  std::map<std::string, std::map<std::string, int>> counts;
  int calls = 0;
  int unclear = 0;
  const auto collect = [&](std::chrono::seconds wait) {
    in_flight.remove_if([&](std::future<Outcome>& call) {
      if (call.wait_for(wait) != std::future_status::ready) return false;
      const Outcome outcome = call.get();
      ++counts[outcome.kind][absl::StatusCodeToString(outcome.status.code())];
      if (!IsClear(outcome) && ++unclear <= 20) {
        absl::PrintF("unclear: %s after %.1f s: %s\n", outcome.kind, outcome.seconds,
                     outcome.status.ToString());
      }
      return true;
    });
  };

  // Arrivals do not wait for replies, as in a real overload.
  Random arrivals(1);
  const Stopwatch stopwatch;
  double next = 0;
  while (next < load.seconds && in_flight.size() < kMostInFlight) {
    Sleep(next - stopwatch.Seconds());
    next -= std::log(1 - arrivals.Uniform()) / (kArrivalRate * load.workers);
    in_flight.push_back(std::async(std::launch::async, [&, seed = ++calls] {
      const Stopwatch waited;
      Outcome outcome = MakeCall(connection, hard, Random(seed));
      outcome.seconds = waited.Seconds();
      return outcome;
    }));
    collect(std::chrono::seconds(0));
  }
  const bool kept_up = in_flight.size() < kMostInFlight;
  collect(std::chrono::seconds(2 * static_cast<int>(kHangSeconds)));

  for (const auto& [kind, statuses] : counts) {
    absl::PrintF("%-17s", kind);
    for (const auto& [status, count] : statuses) absl::PrintF("  %s %d", status, count);
    absl::PrintF("\n");
  }
  absl::PrintF("%d of %d calls hung or had no clear status\n", unclear + in_flight.size(), calls);
  return kept_up && unclear == 0 && in_flight.empty();
}

}  // namespace sureflow::testing
