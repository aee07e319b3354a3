// What a job may spend, from its request, its RPC deadline and the server's policy.
#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "server/options.h"
#include "sureflow/v1/common.pb.h"

namespace sureflow::server {

struct JobLimits {
  double seconds = 0;  // From the call's arrival.
  int threads = 1;
  size_t memory_bytes = 0;
  std::vector<std::string> warnings;  // Where the policy grants less than was asked.
};

// A client rounds its timeout up, and may reuse a slightly longer one from an earlier call, so the
// deadline that a server sees is late by up to this share of the time left.
inline constexpr double kDeadlineSkew = 0.04;

// `seconds_to_deadline` is as seen on arrival, and unset without a deadline.
absl::StatusOr<JobLimits> LimitsFor(const v1::Limits& asked,
                                    std::optional<double> seconds_to_deadline, size_t request_bytes,
                                    const JobPolicy& policy);

}  // namespace sureflow::server
