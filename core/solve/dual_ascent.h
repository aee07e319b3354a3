// A proved lower bound on a flow's weight, in little more than the time of a maximum flow.
//
// Method: a set of nodes that is short of d units needs sum(min(capacity, d) y) >= d over the
//         unpaid arcs that enter it. Grow such sets around the demands, and charge each arc its
//         share until its weight is paid; the charges add up to the bound.
// Source: Wong, Mathematical Programming 28 (1984), for the order of growth; Carnes and Shmoys,
//         IPCO 2008, for the capacities.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "core/base/budget.h"
#include "core/flow/flow_problem.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/cut.h"

namespace sureflow {

struct Ascent {
  // A flow that uses a set of arcs weighs at least `bound` plus their `unpaid` weights.
  double bound = 0;
  std::vector<double> unpaid;
  // As far as they are kept: the inequalities that were charged, at what prices, and per arc the
  // one that paid the last of its weight, or -1.
  std::vector<Cut> cuts;
  std::vector<double> prices;
  std::vector<int> paid_by;
};

struct AscentOptions {
  bool from_supplies = false;                          // Grow the sets around supplies instead.
  int largest_set = std::numeric_limits<int>::max();   // In nodes.
  int64_t work = std::numeric_limits<int64_t>::max();  // In arcs looked at.
  std::vector<double> weights;  // Per arc, in place of the model's, if not empty.
  int64_t kept_terms = 0;       // The first cuts are kept, up to so many terms in all.
};

// Stopping early, for any reason, leaves a valid and weaker bound.
Ascent AscendDual(const ArcModel& model, const AscentOptions& options, const Budget& budget);

// The best bound of that kind on the weight of any flow of `problem`.
double QuickBound(const FlowProblem& problem, const Budget& budget);

}  // namespace sureflow
