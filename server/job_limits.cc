#include "server/job_limits.h"

#include <algorithm>
#include <limits>

#include "core/base/status.h"

namespace sureflow::server {
namespace {

// Stopping a solver, checking its answer and sending it all take time in step with the network.
constexpr double kWindDownSecondsPerByte = 40e-9;

double SecondsBeforeDeadline(double left, size_t request_bytes, const JobPolicy& policy) {
  const double margin =
      kDeadlineSkew * left + policy.margin_seconds + kWindDownSecondsPerByte * request_bytes;
  // A very short deadline still gets a try: most small networks take well under a millisecond.
  return std::max({left - margin, left / 4, 0.0});
}

}  // namespace

absl::StatusOr<JobLimits> LimitsFor(const v1::Limits& asked,
                                    std::optional<double> seconds_to_deadline, size_t request_bytes,
                                    const JobPolicy& policy) {
  if (asked.threads() < 0) {
    return BadInput("limits.threads is %d; use a positive number, or 0 for the default",
                    asked.threads());
  }
  if (asked.memory_bytes() < 0) {
    return BadInput("limits.memory_bytes is %d; use a positive number, or 0 for the default",
                    asked.memory_bytes());
  }
  JobLimits limits{.seconds = seconds_to_deadline
                                  ? std::numeric_limits<double>::infinity()
                                  : std::min(policy.default_seconds, policy.max_seconds),
                   .threads = asked.threads() > 0 ? asked.threads() : policy.default_threads,
                   .memory_bytes = policy.max_memory_bytes};
  if (asked.has_time_limit()) {
    limits.seconds = asked.time_limit().seconds() + 1e-9 * asked.time_limit().nanos();
    if (limits.seconds <= 0) {
      return BadInput("limits.time_limit is %s s; use a positive time, or leave it unset",
                      Decimal(limits.seconds));
    }
  }
  if (seconds_to_deadline) {
    limits.seconds = std::min(limits.seconds,
                              SecondsBeforeDeadline(*seconds_to_deadline, request_bytes, policy));
  }
  if (limits.seconds > policy.max_seconds) {
    limits.seconds = policy.max_seconds;
    if (asked.has_time_limit()) {
      limits.warnings.push_back("the time limit was cut to this server's cap of " +
                                Decimal(policy.max_seconds) + " s");
    }
  }
  if (asked.memory_bytes() > policy.max_memory_bytes) {
    limits.warnings.push_back(absl::StrFormat(
        "the memory limit was cut to this server's cap of %d bytes", policy.max_memory_bytes));
  } else if (asked.memory_bytes() > 0) {
    limits.memory_bytes = asked.memory_bytes();
  }
  return limits;
}

}  // namespace sureflow::server
