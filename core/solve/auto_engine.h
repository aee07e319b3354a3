// The `auto` method for the most reliable flow: presolve, local search, and branch and cut.
// It holds a valid flow and a valid bound from the start, and returns them when the budget ends.
#pragma once

#include <limits>

#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/flow/flow_problem.h"
#include "core/solve/search.h"

namespace sureflow {

struct AutoOptions {
  // A weight that the caller has proved no flow to be under. Reaching it ends the search.
  double known_bound = 0;
  // The search ends with kTargetReached once it has a flow this light,
  double target_weight = -std::numeric_limits<double>::infinity();
  // or once it has proved that no flow is lighter than this,
  double target_bound = std::numeric_limits<double>::infinity();
  // or once its flow is within this much weight of its bound.
  double target_gap = 0;
  // Parts of at most this many links try SearchTiny first.
  int largest_tiny_part = 48;
  // Like target_gap, as a share of the flow's weight.
  double tolerance = 0;
};

// The result is never heavier than problem.flow, so a good flow there is a warm start. It pays
// for the graph's groups. A bound above its weight means that the search contradicted itself, which
// the caller must report.
SearchResult SolveAuto(const FlowProblem& problem, const AutoOptions& options, const Budget& budget,
                       const ProgressSink& progress = {});

}  // namespace sureflow
