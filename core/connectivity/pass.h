// One pass over a network's states, which gives up on those lighter than a threshold.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

namespace sureflow::connectivity {

struct PassLimits {
  double threshold = 0;  // Zero keeps every state.
  double work = std::numeric_limits<double>::infinity();
};

// Each mass is a sum of positive terms, so a tiny one keeps its digits.
struct Pass {
  double works = 0;            // The probability of the states shown to work.
  double fails = 0;            // That of the states shown to fail.
  double dropped = 0;          // At least that of all other states.
  int64_t work = 0;            // Steps taken, each of some tens of nanoseconds.
  bool out_of_memory = false;  // Heavier states than the threshold were dropped too.
  std::vector<double> slopes;  // On request, by cause: d(fails) / d(its failure probability).
};

}  // namespace sureflow::connectivity
