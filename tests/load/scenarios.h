// Ways to load a running server. Each prints its figures, and returns whether it met its target.
#pragma once

#include <algorithm>
#include <vector>

#include "client/cli/connection/connection.h"
#include "sureflow/v1/network.pb.h"

namespace sureflow::testing {

struct Load {
  v1::Network network;  // For the scenarios that take one.
  int calls = 200;
  double seconds = 10;
  double shortest_deadline = 0.1;
  double longest_deadline = 2;
  int callers = 1;  // At once, in the scenarios with deadlines.
  int workers = 1;  // The server's.
};

// Solve on small networks against an empty call, a health check, turn about.
bool MeasureLatency(cli::Connection& connection, const Load& load);
// Small calls after pauses of about a second, which is when gRPC would sleep (server/heartbeat.h).
bool MeasureIdleCalls(cli::Connection& connection, const Load& load);
// Solve with deadlines spread evenly in their logarithm, and no time limit. Each flow is checked.
bool MeasureDeadlines(cli::Connection& connection, const Load& load);
// The same under DC. Each dispatch is checked.
bool MeasureDispatchDeadlines(cli::Connection& connection, const Load& load);
// Small calls with a 100 ms deadline, while every worker is on a 30 s job.
bool MeasureUrgentCalls(cli::Connection& connection, const Load& load);
// Steady unary calls from eight callers, of which none may fail whatever befalls the replicas.
bool KeepCalling(cli::Connection& connection, const Load& load);
// Four times the server's capacity: every RPC, cancellations, stalled readers and garbage.
bool Soak(cli::Connection& connection, const Load& load);

inline double Quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values.empty() ? 0 : values[static_cast<size_t>(share * (values.size() - 1))];
}

}  // namespace sureflow::testing
