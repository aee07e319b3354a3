#include <atomic>
#include <thread>

#include "absl/strings/str_format.h"
#include "core/network/generate.h"
#include "tests/load/scenarios.h"
#include "tests/support/requests.h"
#include "tests/support/test_server.h"

namespace sureflow::testing {
namespace {

v1::SolveRequest SmallSolve(int nodes, int edges, int seed) {
  v1::SolveRequest request;
  *request.mutable_network() = ToProto(GenerateRandom(nodes, edges, seed));
  return request;
}

}  // namespace

bool MeasureLatency(cli::Connection& connection, const Load& load) {
  bool met = true;
  for (const auto& [nodes, edges] :
       {std::pair(6, 10), {8, 14}, {10, 18}, {12, 22}, {14, 26}, {15, 32}}) {
    std::vector<double> empty, full, solving;
    for (int seed = 0; seed < load.calls; ++seed) {
      const v1::SolveRequest request = SmallSolve(nodes, edges, seed);
      v1::SolveResponse response;
      const Stopwatch checking;
      if (!connection.CheckHealth().ok()) return false;
      empty.push_back(checking.Seconds());
      const Stopwatch calling;
      if (!connection.Call(request, response).ok()) return false;
      full.push_back(calling.Seconds());
      solving.push_back(response.solve_seconds());
    }
    const double ratio = Quantile(full, 0.5) / Quantile(empty, 0.5);
    absl::PrintF(
        "%d edges: median Solve %.0f us (%.0f us of it solving), empty call %.0f us, ratio %.2f "
        "(target: 3)\n",
        edges, 1e6 * Quantile(full, 0.5), 1e6 * Quantile(solving, 0.5), 1e6 * Quantile(empty, 0.5),
        ratio);
    met = met && ratio <= 3;
  }
  return met;
}

bool MeasureIdleCalls(cli::Connection& connection, const Load& load) {
  const v1::SolveRequest request = EasySolve();
  std::vector<double> times;
  for (int i = 0; i < load.calls; ++i) {
    std::this_thread::sleep_for(std::chrono::duration<double>(0.9 + 0.3 * i / load.calls));
    v1::SolveResponse response;
    const Stopwatch stopwatch;
    if (!connection.Call(request, response).ok()) return false;
    times.push_back(stopwatch.Seconds());
  }
  const double slowest = std::ranges::max(times);
  absl::PrintF("%d calls after a pause: median %.1f ms, slowest %.1f ms\n", load.calls,
               1e3 * Quantile(times, 0.5), 1e3 * slowest);
  return slowest < 0.02;
}

bool MeasureUrgentCalls(cli::Connection& connection, const Load& load) {
  v1::SolveRequest long_request = HardSolve();
  *long_request.mutable_limits() = TimeLimit(30);
  std::atomic<int> started = 0;
  std::atomic<int> ended = 0;
  std::atomic<bool> over = false;
  std::vector<std::jthread> long_calls;
  for (int i = 0; i < load.workers; ++i) {
    long_calls.emplace_back([&] {
      bool first = true;
      v1::SolveResponse response;
      const auto watch = [&](const v1::Progress&) {
        if (std::exchange(first, false)) ++started;
        return !over;
      };
      connection.Stream(long_request, response, watch).IgnoreError();
      ++ended;
    });
  }
  while (started < load.workers && ended == 0)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));

  std::vector<double> times;
  for (int seed = 0; seed < load.calls; ++seed) {
    const v1::SolveRequest request = SmallSolve(15, 32, seed);
    v1::SolveResponse response;
    const Stopwatch stopwatch;
    if (connection.Call(request, response, {.deadline_seconds = 0.1}).ok())
      times.push_back(stopwatch.Seconds());
    std::this_thread::sleep_for(std::chrono::milliseconds(3));
  }
  const int still_running = load.workers - ended;
  over = true;
  absl::PrintF(
      "%d of %d calls in time: median %.2f ms, 99th percentile %.2f ms, slowest %.2f ms; %d of %d "
      "long jobs ran throughout\n",
      times.size(), load.calls, 1e3 * Quantile(times, 0.5), 1e3 * Quantile(times, 0.99),
      1e3 * Quantile(times, 1), still_running, load.workers);
  return times.size() >= 0.99 * load.calls && still_running == load.workers;
}

bool KeepCalling(cli::Connection& connection, const Load& load) {
  std::atomic<int> calls = 0;
  std::atomic<int> failures = 0;
  const Stopwatch stopwatch;
  const auto call_until_the_end = [&](int caller) {
    // Two callers keep jobs in flight, and one sends more than a proxy can buffer for a retry.
    v1::SolveRequest request = caller < 2    ? HardSolve()
                               : caller == 2 ? BulkySolve(500'000)
                                             : EasySolve();
    *request.mutable_limits() = TimeLimit(caller < 2 ? 0.9 : 10);
    while (stopwatch.Seconds() < load.seconds) {
      v1::SolveResponse response;
      const absl::Status status = connection.Call(request, response, {.deadline_seconds = 30});
      ++calls;
      if (!status.ok()) absl::PrintF("failure %d: %s\n", ++failures, status.ToString());
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
  };
  std::vector<std::jthread> callers;
  for (int caller = 0; caller < 8; ++caller) callers.emplace_back(call_until_the_end, caller);
  callers.clear();
  absl::PrintF("%d of %d calls failed\n", failures.load(), calls.load());
  return failures == 0;
}

}  // namespace sureflow::testing
