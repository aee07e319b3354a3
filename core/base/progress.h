// What a running job reports about itself.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "core/base/estimate.h"

namespace sureflow {

struct Progress {
  std::string phase;
  // The question's main figure so far. Solve: the log reliability, from the best flow's (value and
  // lower) to its bound (upper). Reliability and Connectivity: the unreliability. Design: the cost.
  std::optional<Estimate> figure;
  int64_t done = 0;   // Units of work, such as search nodes, samples or edges ranked.
  int64_t total = 0;  // Zero if unknown.
};

// May be empty. It must return quickly, and is never called by two threads at once.
using ProgressSink = std::function<void(const Progress&)>;

}  // namespace sureflow
