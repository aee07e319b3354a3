// ACES_MRSP: a reliable maximum flow without one link, found from a flow that used it.
//
// Method: takes back the flow of every path over the link, then augments along the most reliable
//         residual path until there is none. A link in use is free; an unused one costs its weight.
//         The thesis lists all simple paths to pick that one; this finds it by Dijkstra's search.
// Cost:   O(m log n) for each path.
// Source: Li 2016, algorithm 5-1.
#pragma once

#include <optional>

#include "core/base/budget.h"
#include "core/flow/flow_problem.h"

namespace sureflow {

// A flow of `value`, which must be possible without `link`. Requires that problem.flow has no
// cycle. Returns nullopt if the budget ends first.
std::optional<LinkFlow> AugmentReliablePaths(const FlowProblem& problem, int link, Amount value,
                                             const Budget& budget);

}  // namespace sureflow
